@testset "a result is a named tuple that starts as it always has" begin
    outcome, subset, value, upper, nodes = result = solve(COVARIANCE, 3)
    @test result isa NamedTuple
    @test (outcome, subset) == (AugFact.OUTCOME_DONE, BEST)
    @test result.gap == upper - value && nodes == result.nodes
    @test result.efficiency ≈ exp(-result.gap / 3)
    @test !isempty(result.reason) && !isempty(result.bound_name)
end

@testset "another size shares the instance" begin
    @test agrees(solve(with_s(Instance(FIELD, 2), 5)), enumerated(FIELD, 5))
end

@testset "the plain branch-and-bound agrees with enumeration" begin
    for seed in 1:3, s in (2, 5, 8), bound in (:auto, :aug_fact, :linx_block)
        covariance = gram(scattered(10, 12, seed))
        @test agrees(branch_and_bound(Solver(Instance(covariance, s); bound)), enumerated(covariance, s))
    end
    other = !=(enumerated(FIELD, 4).subset)
    @test agrees(branch_and_bound(Solver(Instance(FIELD, 4)); accept = other), enumerated(FIELD, 4, other))
end

@testset "children are bounded, and a warm start from anywhere leaves a bound true" begin
    solver = Solver(Instance(FIELD, 4))
    relax!(solver)
    (; upper_in, upper_out), warm = child_bounds(solver), warm_start(solver)
    @test all(i -> enumerated(FIELD, 4, subset -> i in subset).entropy <= upper_in[i], 1:12)
    @test all(i -> enumerated(FIELD, 4, subset -> !(i in subset)).entropy <= upper_out[i], 1:12)
    @test sizeof(warm) > 0
    @test relax!(Solver(Instance(COVARIANCE, 3); warm)).upper >= plain_entropy(BEST)
    @test_throws AugFactError warm_start(Solver(solver.instance))
end

@testset "solving the open nodes finishes a proof" begin
    covariance = gram(scattered(24, 26))
    instance = Instance(covariance, 12)
    solver = Solver(instance; bound = :fact, heuristics = false, node_limit = 3)
    stopped = solve!(solver)
    @test stopped.outcome == AugFact.OUTCOME_NODE_LIMIT
    nodes = open_nodes(solver)
    @test issorted([node.upper for node in nodes]; rev = true)
    rest = maximum(node -> solve(instance; state = node.state).entropy, nodes)
    @test max(stopped.entropy, rest) ≈ solve(instance).entropy
end

@testset "a tuning can be handed over, and follows its bound" begin
    instance = Instance(FIELD, 4)
    tuned = Solver(instance; bound = :linx_double)
    @test_throws AugFactError tuning(tuned)
    @test tune!(tuned) == AugFact.OUTCOME_DONE
    receiver = Solver(instance; tuning = tuning(tuned), bound = :linx_double)
    @test !isempty(tuning(tuned)) && tuning(receiver) ≈ tuning(tuned)
    @test relax!(receiver).upper ≈ relax!(tuned).upper atol = 1e-5
    @test occursin(r"linx"i, bound_name(receiver))
end

@testset "Fact exceeds Aug-Fact by its guarantee" begin
    solver = Solver(Instance(FIELD, 4); bound = :aug_fact)
    upper = relax!(solver).upper
    promised = guarantees(solver)
    @test 0 <= promised.over_fact <= relax!(set!(solver; bound = :fact)).upper - upper + 1e-5
    @test_throws AugFactError guarantees(solver)
end

@testset "the log goes to a function or a stream" begin
    lines, stream = String[], IOBuffer()
    solve(FIELD, 4; log = line -> push!(lines, line))
    solve(FIELD, 4; log = stream)
    @test length(lines) >= 2
    @test startswith(String(take!(stream)), lines[1] * "\n")
end

@testset "at the prompt, a silent run without a limit says once that it is working" begin
    solver = Solver(Instance(FIELD, 4))
    @test_logs solve!(solver)
    solver.watcher.patience = 0
    @test_logs (:info, r"Ctrl-C") solve!(solver)
    @test_logs solve!(set!(solver; time_limit = 100))
    @test_logs (:info, r"Ctrl-C") solve!(set!(solver; time_limit = nothing))
end

@testset "progress can stop a run" begin
    @test is_partial(solve!(endless_solver(progress = now -> -Inf < now.lower <= now.upper && now.steps >= 0)))
end

@testset "what a callback throws stops the run, and leaves the solver usable" begin
    solver = endless_solver(progress = _ -> throw(DomainError(1)))
    @test_throws DomainError solve!(solver)
    @test is_partial(last_result(solver))
    @test_throws KeyError solve!(set!(solver; progress = nothing, log = line -> throw(KeyError(line))))
    @test_throws ConcurrencyViolationError solve!(set!(solver; log = nothing, progress = _ -> set!(solver; seed = 1)))
    @test search!(set!(solver; progress = nothing), :greedy).outcome == AugFact.OUTCOME_DONE
end

@testset "Ctrl-C stops a run, and leaves its result" begin
    pressed = Ref(false)
    # Julia's signal thread takes the signal a moment later, when the library is at work again.
    press(_) = pressed[] || (pressed[] = @ccall(kill(getpid()::Cint, Base.SIGINT::Cint)::Cint) == 0)
    solver = endless_solver(log = press)
    Base.exit_on_sigint(false)
    thrown = try
        solve!(solver)
    catch caught
        caught
    end
    @test thrown isa InterruptException
    @test is_partial(last_result(solver))
    @test search!(solver, :greedy).outcome == AugFact.OUTCOME_DONE
end
