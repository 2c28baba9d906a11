"A matrix whose indices start at 0."
struct FromZero <: AbstractMatrix{Float64}
    parent::Matrix{Float64}
end
Base.size(matrix::FromZero) = size(matrix.parent)
Base.axes(matrix::FromZero) = map(count -> Base.IdentityUnitRange(0:(count - 1)), size(matrix))
Base.getindex(matrix::FromZero, i::Int, j::Int) = matrix.parent[i + 1, j + 1]

@testset "any AbstractMatrix is a covariance" begin
    padded = fill(NaN, 2N, 2N)
    padded[1:2:end, 1:2:end] = COVARIANCE
    for matrix in Any[Symmetric(triu(COVARIANCE)), COVARIANCE', view(padded, 1:2:(2N), 1:2:(2N)), sparse(COVARIANCE),
        Matrix{Union{Missing,Float64}}(COVARIANCE), FromZero(COVARIANCE)]
        @test entropy(Instance(matrix, 3), BEST) ≈ plain_entropy(BEST)
    end
    @test solve(Diagonal(Float32[1, 5, 3]), 2).subset == [2, 3]
    @test_throws "entry (2, 1) of the covariance is missing" Instance([1 0; missing 1], 1)
    @test_throws "must be a real number" Instance([2 im; -im 2], 1)
    @test_throws "TOO_LARGE" Instance(Diagonal(ones(10^6)), 1)
end

@testset "messages count from 1" begin
    @test_throws r"\((2,3|3,2)\)" Instance([1 0 0; 0 1 0; 0 0.5 1], 1)
    @test_throws "x[$N]" cut(Instance(COVARIANCE, 3), [zeros(N - 1); 2])
    @test_throws "state[1]" Solver(Instance(COVARIANCE, 3); state = fill(5, N))
    @test_throws r"(index|variable|candidate) 3\b" entropy(Instance(COVARIANCE, 3), [3, 3, 5])
end

@testset "a subset may be a mask, a set or a tuple" begin
    instance = Instance(COVARIANCE, 3)
    for subset in Any[in(BEST).(1:N), Set(BEST), Tuple(BEST)]
        @test entropy(instance, subset) ≈ plain_entropy(BEST)
    end
    @test entropy.(instance, SUBSETS) ≈ plain_entropy.(SUBSETS)
    @test_throws ArgumentError entropy(instance, [1, 1, 2])
    @test_throws DimensionMismatch entropy(instance, [1, 2])
end

@testset "a mask of any element type is never read as indices" begin
    instance = Instance(COVARIANCE, 3)
    everything = trues(N)
    for mask in Any[Vector{Union{Missing,Bool}}(everything), Vector{Any}(everything), Tuple(everything)]
        @test solve(instance; exclude = mask).outcome == AugFact.OUTCOME_INFEASIBLE
    end
    @test solve(instance; keep = Vector{Union{Missing,Bool}}((1:N) .<= 3)).subset == [1, 2, 3]
    @test_throws "entry 2 must be true or false" Solver(instance; keep = [true; missing; falses(N - 2)])
    @test_throws "entry 2 must be true or false" Solver(instance; keep = Any[true, 3])
    @test_throws "mask .== 1" Solver(instance; keep = [1; zeros(Int, N - 1)])
    @test_throws "mask .== 1" Solver(instance; exclude = ones(N))
    @test_throws "not a dictionary" Solver(instance; exclude = Dict(1 => true, 2 => false))
    @test_throws "findall" Solver(instance; conflicts = [false true; true false])
    @test_throws "indices are from" Solver(instance; keep = ['\1'])
end

@testset "a collection without an order is not matched by position" begin
    solver = Solver(Instance(COVARIANCE, 3))
    @test_throws "by position" add_row!(solver, Set([1, 2]), [5, 1]; upper = 3)
    @test_throws "by position" add_row!(solver, [1, 2], Set([5, 1]); upper = 3)
end

@testset "bad options are refused, and nothing is the default" begin
    solver = Solver(Instance(COVARIANCE, 3))
    set_one!(name, value) = set!(solver; Pair{Symbol,Any}[name => value]...)
    for (name, value) in Any[(:bound, :best), (:bound, 4), (:seed, -1), (:node_limit, 1.5), (:time_limit, "1"),
        (:log, 3), (:progress, 3), (:keep, [N + 1])]
        @test_throws ArgumentError set_one!(name, value)
    end
    @test_throws AugFactError set!(solver; time_limit = -1)
    set!(solver; time_limit = 0, node_limit = 0, lower = 1e9, exclude = BEST, log = error)
    for name in [keys(AugFact.PLAIN_OPTIONS)..., :state, :keep, :exclude, :start, :incumbent, :warm, :log, :progress]
        set_one!(name, nothing)
    end
    @test solve!(solver).subset == BEST
end

@testset "objects show what they are" begin
    instance = Instance(COVARIANCE, 3)
    @test repr(Solver(instance)) == "Solver(Instance(3 of 7, from a covariance))"
    @test repr(Constraint([1, 0, 2]; upper = 2)) == "Constraint(-Inf ≤ 2 terms ≤ 2.0)"
    @test startswith(repr("text/plain", solve(instance)), "The best subset, proven\n  subset      $BEST")
    @test startswith(repr("text/plain", search!(Solver(instance))), "OUTCOME_DONE: ")
    @test occursin(r"^OUTCOME_INFEASIBLE: .*none"s, repr("text/plain", solve(instance; keep = 1:4)))
    @test occursin(r"state +1 in", repr("text/plain", relax!(Solver(instance; keep = [1], bound = :linx))))
end

@testset "every exported name has a docstring" begin
    @test issubset(names(AugFact), [binding.var for binding in keys(Base.Docs.meta(AugFact))])
end
