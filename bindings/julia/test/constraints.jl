instance = Instance(FIELD, 4)
free = enumerated(FIELD, 4)

"Whether both proofs find the best subset that is `allowed`, which is not the best of all."
function binds(solver, @nospecialize(allowed))
    truth = enumerated(FIELD, 4, allowed)
    return !allowed(free.subset) && agrees(solve!(solver), truth) && agrees(branch_and_bound(solver), truth)
end

cheap(subset) = sum(COST[subset]) <= 9

@testset "rows may be dense, sparse or lists" begin
    @test binds(Solver(instance; constraints = Constraint(COST; upper = 9)), cheap)
    @test binds(add_row!(Solver(instance), 12:-1:1, -reverse(COST); lower = -9), cheap)
    rows = [COST'; (1:12)' .<= 3]
    both = subset -> cheap(subset) && count(<=(3), subset) == 2
    for matrix in Any[rows, sparse(rows)]
        @test binds(Solver(instance; constraints = [Constraint(matrix; lower = [0, 2], upper = [9, 2])]), both)
    end
    @test binds(add_row!(Solver(instance), [2, 5, 9]; lower = 2), subset -> count(in([2, 5, 9]), subset) >= 2)
end

@testset "conflicts and spacing hold" begin
    a, b = free.subset
    for pairs in Any[[(a, b)], [a => b], [a b]]
        @test binds(Solver(instance; conflicts = pairs), subset -> !(a in subset && b in subset))
    end
    apart = subset -> all(DISTANCES[i, j] >= 0.4 for i in subset, j in subset if i < j)
    @test binds(set_spacing!(Solver(instance), 0.4; sites = SITES), apart)
end

@testset "keep and exclude hold at every node" begin
    dropped = free.subset[1]
    solver = Solver(instance; keep = [2], exclude = (1:12) .== dropped)
    @test binds(solver, subset -> 2 in subset && !(dropped in subset))
    @test_throws "variable 2" set!(solver; exclude = [2])
    @test 2 in solve!(solver).subset
end

@testset "a copy keeps constraints that the original clears" begin
    solver = Solver(instance; constraints = Constraint(COST; upper = 9))
    other = deepcopy(solver)
    @test agrees(solve!(clear_constraints!(solver)), free)
    @test binds(other, cheap)
end

@testset "the reason counts rows from 1" begin
    result = solve(instance; constraints = [Constraint(COST; upper = 20), Constraint(COST; upper = 2)])
    @test result.outcome == AugFact.OUTCOME_INFEASIBLE && isnothing(result.subset)
    @test occursin(r"row 2\b"i, result.reason)
end

@testset "a refused constraint leaves the solver as it was" begin
    solver = Solver(instance)
    @test_throws AugFactError add_constraint!(solver, Constraint([COST'; COST']; upper = [9, NaN]))
    @test_throws "variable 2" Constraint([1, NaN]; upper = 1)
    @test_throws DimensionMismatch add_constraint!(solver, Constraint([1, 2]; upper = 1))
    @test_throws r"(index|variable) 12\b" add_row!(solver, [12, 12]; upper = 0)
    @test_throws DimensionMismatch add_row!(solver, [1, 2], [1.0]; upper = 0)
    @test_throws ArgumentError add_conflicts!(solver, [Tuple(free.subset[1:2]), (0, 1)])
    @test_throws DimensionMismatch set_spacing!(solver, 1; sites = SITES[1:3, :])
    @test_throws AugFactError set_spacing!(solver, 1)
    @test agrees(solve!(solver), free)
end
