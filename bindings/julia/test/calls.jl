instance = Instance(COVARIANCE, 3)

@testset "indices start at 1" begin
    @test solve([1 0 0; 0 5 0; 0 0 3], 2).subset == [2, 3]
    @test entropy(instance, [1, 2, N]) ≈ plain_entropy([1, 2, N])
    @test_throws ArgumentError entropy(instance, [0, 1, 2])
end

@testset "solve agrees with enumeration" begin
    result = solve(COVARIANCE, 3; bound = AugFact.BOUND_LINX, heuristics = false)
    @test result.outcome == AugFact.OUTCOME_DONE
    @test result.subset == BEST
    @test result.entropy <= result.upper <= result.entropy + 1e-6
    @test search!(Solver(instance; incumbent = BEST), AugFact.SEARCH_LOCAL).subset == BEST
end

@testset "cuts and fixings keep the best subset" begin
    solver = Solver(instance; lower = plain_entropy(BEST) - 1e-9)
    node = relax!(solver)
    for row in (cut(instance, node.point), cut(solver, node.point))
        @test all(subset -> plain_entropy(subset) <= row.constant + sum(row.coefficients[subset]), SUBSETS)
    end
    @test !any(node.state[BEST] .== AugFact.OUT)
    @test !any(fix_variables(instance, node.point, plain_entropy(BEST) - 1e-9).state[BEST] .== AugFact.OUT)
    @test evaluate(instance, [i in BEST for i in 1:N]).value ≈ plain_entropy(BEST)
end

@testset "an infeasible node has no subset" begin
    solver = Solver(instance; state = fill(AugFact.OUT, N))
    @test isnothing(solve!(solver).subset)
    @test solve!(set!(solver; state = nothing)).subset == BEST
end

@testset "bad input is refused" begin
    @test_throws AugFactError Instance([1.0 0.5; 0.1 1.0], 1)
    @test_throws DimensionMismatch cut(instance, [0.5])
    @test_throws ArgumentError Solver(instance; colour = 1)
end

@testset "a solver outlives its instance" begin
    short_lived = Instance(COVARIANCE, 3)
    solver = Solver(short_lived)
    finalize(short_lived)
    @test solve!(solver).subset == BEST
    @test_throws AugFactError entropy(short_lived, BEST)
end
