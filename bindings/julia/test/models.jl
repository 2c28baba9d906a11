# Models against their plain definitions.

"The variance at each target after readings with this noise, by the equations of kriging."
function kriged(covariance, read, noise, targets; trend = zeros(size(covariance, 1), 0))
    terms = size(trend, 2)
    readings = covariance[read, read] + Diagonal(noise .* ones(length(read)))
    system = [readings trend[read, :]; trend[read, :]' zeros(terms, terms)]
    return map(targets) do target
        side = [covariance[read, target]; trend[target, :]]
        covariance[target, target] - dot(side, system \ side)
    end
end

mean_of(values, weights = ones(length(values))) = dot(values, weights) / sum(weights)

"Whether a result is proven, and is as good as any of `choices` by this definition."
function is_best(result, @nospecialize(definition), choices)
    best = maximum(definition, choices)
    return result.outcome == AugFact.OUTCOME_DONE && result.subset in choices &&
           isapprox(definition(result.subset), result.value; atol = 1e-8) && isapprox(result.value, best; atol = 2e-6)
end

exponential(points) = [exp(-norm(a - b) / 0.5) for a in eachrow(points), b in eachrow(points)]
without(index, choices) = filter(subset -> !(index in subset), choices)

@testset "further sites are observed and predicted, under each kind of trend" begin
    stations, homes, people = [scattered(2, 2, 1); SITES[4:4, :]], [scattered(3, 2, 2); SITES[1:1, :]], [1, 2, 0, 4]
    points = [SITES; stations[1:2, :]; homes[1:3, :]]
    covariance, observed, targets = exponential(points) + 0.1I, [13, 14, 4], [15, 16, 17, 1]
    for (trend, terms) in Any[(:constant, ones(17, 1)), (:linear, [ones(17) points]),
        (site -> (1, site[2]^2), [ones(17) points[:, 2] .^ 2])]
        instance = from_sites(SITES, 3; kernel = :exponential, length = 0.5, nugget = 0.1, criterion = :variance,
            observed = stations, observed_noise = 0.2, targets = homes, weights = people, noise = COST ./ 10, trend)
        errors(subset) = [fill(0.2, 3); COST[subset] ./ 10]
        left(subset) = kriged(covariance, [observed; subset], errors(subset), targets; trend = terms)
        result = solve(instance)
        @test is_best(result, subset -> -log(mean_of(left(subset), people)), subsets(12, 3))
        @test variances(instance, [2, 9]) ≈ left([2, 9])
        @test result.variance ≈ mean_of(left(result.subset), people)
    end
end

@testset "beside observed variables, indices are still the caller's own" begin
    given(subset) = logdet(FIELD[[2; subset], [2; subset]]) - log(FIELD[2, 2])
    choices = without(2, subsets(12, 3))
    instance = Instance(FIELD, 3; observed = [2])
    @test is_best(solve(FIELD, 3; observed = (1:12) .== 2, time_limit = 60), given, choices)
    allowed(subset) = 5 in subset && !(10 in subset) && sum(COST[subset]) <= 10 && !(7 in subset)
    budget = Constraint(COST; upper = 10)
    result = solve(instance; keep = [5], exclude = [2, 10], constraints = budget, conflicts = [5 => 7])
    @test is_best(result, given, filter(allowed, choices))
    @test entropy(instance, result.subset) ≈ result.value
    @test AugFact.value(instance, [12]) ≈ given([12])
    @test candidate_of(instance) == [1; 3:12] && variables_of(instance, [1, 12]) == [1, 11]
    @test_throws "holds 2, which is observed" solve(instance; keep = [2])
    @test_throws r"\b12\b" solve(instance; keep = [12], exclude = [12])
    apart(subset) = all(DISTANCES[i, j] >= 0.3 for i in [2; subset], j in subset if i != j)
    @test is_best(solve!(set_spacing!(Solver(instance), 0.3; sites = SITES)), given, filter(apart, choices))
end

@testset "every kind of data takes a model" begin
    features = scattered(8, 10)
    covariance = gram(features)
    definition(subset) = -log(mean_of(kriged(covariance, [1; subset], 0, [2, 8]), [1, 3]))
    model = (criterion = :variance, observed = [1], targets = [2, 8], weights = [1, 3])
    samples = sqrt(19 / 2) .* [features'; -features']
    for instance in Any[from_features(features, 2; model...), from_samples(samples, 2; model...),
        from_function((i, j) -> covariance[i, j], 8, 2; model...)]
        @test is_best(solve(instance; exclude = [2]), definition, without(1, without(2, subsets(8, 2))))
    end
end

@testset "the inverse trace and mutual information are their definitions" begin
    trace(subset) = -log(tr(inv(FIELD[subset, subset])))
    @test is_best(solve(FIELD, 4; criterion = :inverse_trace), trace, subsets(12, 4))
    part(subset) = logdet(FIELD[subset, subset])
    mutual(subset) = part(subset) + part(setdiff(1:12, subset)) - part(1:12)
    @test is_best(solve(FIELD, 4; criterion = "mutual"), mutual, subsets(12, 4))
end

@testset "mutual information withdraws a site that is observed exactly" begin
    covariance = exponential(SITES)
    part(subset) = logdet(covariance[[3; subset], [3; subset]]) - log(covariance[3, 3])
    rest = setdiff(1:12, 3)
    mutual(subset) = part(subset) + part(setdiff(rest, subset)) - part(rest)
    field = (kernel = :exponential, length = 0.5, criterion = :mutual)
    @test is_best(solve(from_sites(SITES, 2; observed = SITES[3:3, :], field...)), mutual, without(3, subsets(12, 2)))
    @test candidate_of(from_sites(SITES, 2; observed = SITES[3:4, :], observed_noise = [0, 0.5], field...)) == rest
end

@testset "roles that may not do what was meant are warned of" begin
    @test_logs (:warn, r"taken as exact") Instance(FIELD, 2; observed = [1], noise = COST)
    @test_logs Instance(FIELD, 2; observed = [1], noise = COST, observed_noise = 0)
    @test_logs (:warn, r"criterion = :variance") Instance(FIELD, 2; targets = [3])
    @test_logs Instance(FIELD, 2; targets = [3], criterion = :entropy)
end

@testset "a budget decides how many" begin
    noise = 1 ./ COST
    instance = Instance(FIELD, 4; noise, at_most = true)
    information(subset) = logdet(FIELD[subset, subset] + Diagonal(noise[subset])) - sum(log, noise[subset])
    affordable = filter(subset -> sum(COST[subset]) <= 4, reduce(vcat, subsets.(12, 1:4)))
    solver = Solver(instance; constraints = Constraint(COST; upper = 4))
    result = solve!(solver)
    @test length(result.subset) < 4 && is_best(result, information, affordable)
    @test entropy(instance, result.subset) ≈ result.value ≈ branch_and_bound(solver).entropy
    @test solve!(set!(solver; incumbent = [2])).value ≈ result.value
    @test solve(instance; constraints = Constraint(COST; upper = 0)).subset == Int[]
    @test repr(instance) == "Instance(at most 4 of 12, from a covariance)"
end

@testset "groups are chosen whole, and by name" begin
    members, noise = [[1, 2], [3, 4, 5], [5, 6], [9], [10, 12]], Any[0.1, [0.1, 0.2, 0.3], 0.5, 1, (0.2, 0.4)]
    labels = ["mast $k" for k in 1:5]
    function information(subset)
        read = reduce(vcat, members[subset])
        errors = reduce(vcat, [noise[k] .* ones(length(members[k])) for k in subset])
        return logdet(FIELD[read, read] + Diagonal(errors)) - sum(log, errors)
    end
    for groups in Any[labels .=> members, Dict(labels .=> members)]
        result = solve(FIELD, 2; groups, noise, exclude = ["mast 2"])
        @test is_best(result, information, without(2, subsets(5, 2)))
        @test result.names == labels[result.subset]
    end
    @test_logs (:warn, r"units") Instance(FIELD, 2; groups = [[1, 2], [3], [4]])
    @test_throws "names no group" solve(FIELD, 2; groups = labels .=> members, noise, keep = [:tower])
    @test_throws "its group's label" Instance(FIELD, 2; groups = repeat(1:4, 3))
end

@testset "designs with repeats reach the known values" begin
    grid = stack([1, x, y, x * y, x^2, y^2] for x in -1:1 for y in -1:1; dims = 1)
    instance = from_design(grid, 12; repeats = Inf)
    runs = solve(instance).subset
    @test det(gram(grid[runs, :]')) ≈ 30_320
    @test design_values(instance, runs).D ≈ 30_320^(1 / 6) / 12
    @test exp(solve(with_s(instance, 9)).value) ≈ 5184
    @test exp(-solve(from_design(grid, 12; criterion = :A, repeats = :any)).value) ≈ 1.527132 atol = 1e-6
end

@testset "a design is augmented for prediction, within a budget on its repeats" begin
    rows, earlier, targets, most = scattered(5, 3), scattered(2, 3, 1), scattered(4, 3, 2), [2, 1, 3, 1, 2]
    function definition(subset)
        information = gram(earlier') / 2 + gram((rows[subset, :] ./ sqrt.(COST[subset]))')
        return -log(tr(targets * (information \ targets')) / 4)
    end
    copies = reduce(vcat, fill.(1:5, most))
    choices = filter(subset -> sum(subset) <= 10, [copies[subset] for subset in subsets(9, 4)])
    instance = from_design(rows, 4; criterion = :I, observed = earlier, observed_noise = 2, targets, repeats = most,
        noise = COST[1:5])
    @test is_best(solve(instance; constraints = Constraint(1:5; upper = 10)), definition, choices)
    @test candidate_of(instance) == copies
end

@testset "a run may have several readings" begin
    rows = reshape(scattered(6, 8), 6, 2, 4)
    definition(subset) = logdet(sum(gram(rows[run, :, :]') for run in subset))
    @test is_best(solve(from_design(rows, 3)), definition, subsets(6, 3))
end

@testset "a bad model is refused, naming the place from 1" begin
    @test_throws r"\b3\b" Instance(FIELD, 2; noise = [1; 1; -1; ones(9)])
    @test_throws r"\b3\b" Instance(FIELD, 2; noise = [missing; 1; -1; ones(9)], observed = [1])
    @test_throws AugFactError Instance(FIELD, 2; criterion = :variance, weights = zeros(12))
    @test_throws AugFactError Instance(FIELD, 2; groups = [[1], Int[], [2]])
    @test_throws ":variance" Instance(FIELD, 2; criterion = :I)
    @test_throws "for sites :linear" Instance(FIELD, 2; trend = :linear)
    @test_throws "give those rows" from_sites(SITES, 2; length = 1, observed = [1, 2])
    @test_throws r"observed: .*site 2\b" from_sites(SITES, 2; length = 99, lonlat = true, observed = [0 0; 0 95])
    @test_throws "above 0" from_design(SITES, 2; noise = 0)
    @test_throws "or allow repeats" from_design(SITES, 13)
    @test_throws "repeats must be" from_design(SITES, 2; repeats = 1.5)
    @test_throws "keyword of the instance" solve(Instance(FIELD, 2); criterion = :variance)
end
