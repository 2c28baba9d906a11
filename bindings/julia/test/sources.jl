@testset "each kernel is its formula" begin
    r = [hypot((SITES[i, 1] - SITES[j, 1]) / 0.5, (SITES[i, 2] - SITES[j, 2]) / 0.2) for i in 1:12, j in 1:12]
    formulas(r) = (exp(-r), (1 + √3r) * exp(-√3r), (1 + √5r + 5r^2 / 3) * exp(-√5r), exp(-r^2 / 2),
        r < 1 ? 1 - 1.5r + 0.5r^3 : 0.0)
    for (k, kernel) in enumerate((:exponential, :matern32, :matern52, :gaussian, :spherical))
        instance = from_sites(SITES, 4; kernel, length = (0.5, 0.2), variance = 2, nugget = 0.1)
        covariance = [2formulas(each)[k] for each in r] + 0.1I
        @test entropy(instance, 1:4) ≈ logdet(covariance[1:4, 1:4])
        @test solve(instance).entropy ≈ enumerated(covariance, 4).entropy
    end
end

@testset "sites may be tuples or numbers, and serve for spacing" begin
    tuples = from_sites([(SITES[i, 1], SITES[i, 2]) for i in 1:12], 4; kernel = :exponential, length = 0.5)
    @test agrees(solve(tuples), enumerated(exp.(-DISTANCES ./ 0.5), 4))
    line = from_sites(1:21, 5; kernel = :exponential, length = -1 / log(0.8))
    @test agrees(solve(line), (subset = [1, 6, 11, 16, 21], entropy = 4log(1 - 0.8^10)))
    @test solve(line; spacing = 5.5).outcome == AugFact.OUTCOME_INFEASIBLE
end

@testset "named coordinates are matched by name" begin
    named = [isodd(i) ? (x = SITES[i, 1], y = SITES[i, 2]) : (y = SITES[i, 2], x = SITES[i, 1]) for i in 1:12]
    expected = entropy(from_sites(SITES, 4; length = (0.5, 0.2)), 1:4)
    @test entropy(from_sites(named, 4; length = (y = 0.2, x = 0.5)), 1:4) ≈ expected
    @test_throws "must have the fields" from_sites(named, 4; length = (y = 0.2, z = 0.5))
    for site in Any[(decimalLatitude = 1, decimalLongitude = 2), (station_lat = 1, other = 2), (y = 1, x = 2)]
        @test_throws "a longitude and then a latitude" from_sites([site], 1; length = 1, lonlat = true)
    end
    @test from_sites([(lon = 1, lat = 2)], 1; length = 1, lonlat = true).n == 1
end

@testset "a kept run that repeats is never dropped" begin
    rows = [u^k for u in -1:0.5:1, k in 0:2]
    @test_throws ArgumentError solve(from_design(rows, 5); keep = [3, 3, 3])
    result = solve(from_design(rows, 5; repeats = 3); keep = [3, 3, 3])
    @test agrees(result, (subset = [1, 3, 3, 3, 5], entropy = log(12)))
end

@testset "sites that are in effect independent are warned of, once" begin
    instance = @test_logs (:warn, r"independent") from_sites(1000SITES, 3; length = 0.2)
    @test occursin("independent", (@test_logs solve(with_s(instance, 2))).reason)
    @test_logs from_sites(SITES, 3; length = 0.2)
end

@testset "longitudes wrap round the globe" begin
    instance = from_sites([179.5 0; -179.5 0; 170 0], 2; kernel = :exponential, length = 500, lonlat = true)
    @test entropy(instance, [1, 2]) ≈ log(1 - exp(-2 * (2 * 6371.0088 * sind(0.5)) / 500))
    @test solve(instance; exclude = [3], spacing = 111).subset == [1, 2]
    @test isnothing(solve(instance; exclude = [3], spacing = 112).subset)
end

@testset "features and samples are their covariances" begin
    features = scattered(12, 5)
    @test agrees(solve(from_features(features, 6; nugget = 0.1)), enumerated(gram(features) + 0.1I, 6))
    samples = permutedims(features) .+ 100
    centred = features .- sum(features; dims = 2) ./ 5
    @test agrees(solve(from_samples(samples, 3)), enumerated(gram(centred) ./ 4, 3))
end

@testset "a design is D-optimal" begin
    @test agrees(solve(from_design([1 0; 1 1; 1 2; 1 4], 3)), (subset = [1, 2, 4], entropy = log(26)))
    rows, prior = scattered(9, 3), Diagonal([0.1, 0.2, 0.3])
    best = maximum(subset -> logdet(prior + gram(permutedims(rows[subset, :]))), subsets(9, 2))
    @test solve(from_design(rows, 2; prior)).entropy ≈ best
    candidates = repeat([u^k for u in -1:0.5:1, k in 0:2]; inner = (3, 1))
    @test candidates[solve(from_design(candidates, 6)).subset, 2] == [-1, -1, 0, 0, 1, 1]
end

@testset "a function gives its entries, and outlives the instance that was made from it" begin
    @test agrees(solve(from_function((i, j) -> FIELD[i, j], 12, 4)), enumerated(FIELD, 4))
    # Too large to be formed, so the run calls it.
    solver = Solver(with_s(from_function((i, j) -> 0.999^abs(i - j), 3000, 1), 2); keep = [1])
    finalize(solver.instance)
    GC.gc()
    @test agrees(search!(solver, :greedy), (subset = [1, 3000], entropy = log(1 - 0.999^5998)))
end

@testset "what a function throws reaches the caller" begin
    broken = Ref(false)
    instance = from_function((i, j) -> broken[] ? throw(DomainError(i)) : 0.9^abs(i - j), 50_000, 3)
    broken[] = true
    @test_throws DomainError entropy(instance, [1, 20_000, 40_000])
    @test_throws DomainError search!(Solver(instance), :greedy)
    broken[] = false
    @test entropy(instance, [1, 2, 3]) ≈ 2log(1 - 0.81)
end

@testset "bad sources are refused, naming the place from 1" begin
    @test_throws r"site 2\b" from_sites([0 0; 0 NaN], 1; length = 1)
    @test_throws "site 2 is at (0.0, 95.0)" from_sites([0 0; 0 95], 1; length = 1, lonlat = true)
    @test_throws "point 2" from_sites([[0.0, 0.0], [1.0]], 1; length = 1)
    @test_throws DimensionMismatch from_sites(SITES, 1; length = [1, 2, 3])
    @test_throws ":matern52" from_sites(SITES, 1; length = 1, kernel = :cubic)
    @test_throws r"variable 2\b" from_samples([1 2; 2 5; 3 missing], 1)
    @test_throws "entry (2, 1)" from_samples([1 2; NaN 3], 1)
    @test_throws "a row for each site" from_sites([SITES[:, 1], SITES[:, 2]], 4; length = 1)
    @test_throws DimensionMismatch from_design(SITES, 2; prior = ones(3, 3))
    @test_throws "TOO_LARGE" from_sites(1:10^12, 1; length = 1)
end
