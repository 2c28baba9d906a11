Threads.nthreads() > 1 || @warn "Julia has one thread, so these tasks do not overlap: start it with --threads=4"

@testset "many threads copy one tuned solver" begin
    tuned = Solver(Instance(gram(scattered(30, 32)), 10); bound = :linx_double)
    tune!(tuned)
    expected = relax!(copy(tuned)).upper
    tasks = [Threads.@spawn [relax!(last([copy(tuned) for _ in 1:20])).upper for _ in 1:5] for _ in 1:8]
    GC.gc()
    @test all(task -> all(==(expected), fetch(task)), tasks)
end

@testset "a copy has its own callbacks" begin
    lines = String[]
    original = Solver(Instance(FIELD, 4); log = line -> push!(lines, line))
    other = copy(original)
    set!(original; log = error)
    finalize(original)
    solve!(other)
    @test !isempty(lines)
end

@testset "a running solver refuses a second task, and its own stays on one thread" begin
    running, refused, threads = Base.Event(), Base.Event(), Int[]
    solver = endless_solver(progress = function (_)
        push!(threads, Threads.threadid())
        notify(running)
        wait(refused)
        foreach(_ -> (sleep(0.001); push!(threads, Threads.threadid())), 1:20)
        return true
    end)
    task = Threads.@spawn solve!(solver)
    wait(running)
    @test_throws ConcurrencyViolationError copy(solver)
    @test_throws ConcurrencyViolationError relax!(solver)
    notify(refused)
    @test is_partial(fetch(task))
    @test allequal(threads)
end

@testset "the library's threads may call a function that collects garbage" begin
    caller, collected = Threads.threadid(), Threads.Atomic{Bool}(false)
    covariance(i, j) = exp(-abs(i - j) / 5000) + 0.01 * (i == j)
    instance = from_function(50_000, 20; nugget = 0.01) do i, j
        Threads.threadid() != caller && !Threads.atomic_or!(collected, true) && GC.gc(false)
        covariance(i, j)
    end
    # Which thread takes which part is a race, so the run goes on until another has had one.
    found = solve(instance; threads = 2, time_limit = 120, progress = now -> collected[] && now.lower > -Inf)
    @test collected[]
    @test found.entropy ≈ logdet([covariance(i, j) for i in found.subset, j in found.subset])
end

@testset "the library's threads may call a function that sleeps and prints" begin
    caller, woken = Threads.threadid(), Threads.Atomic{Bool}(false)
    pipe = Pipe()
    Base.link_pipe!(pipe; reader_supports_async = true, writer_supports_async = true)
    instance = from_function(50_000, 20; nugget = 0.01) do i, j
        if Threads.threadid() != caller && !Threads.atomic_or!(woken, true)
            # Long enough for the caller to have left its own callback, where it would serve the event loop.
            sleep(0.2)
            println(pipe, "awake")
        end
        exp(-abs(i - j) / 5000) + 0.01 * (i == j)
    end
    # A hang cannot be caught, so an alarm ends the process instead.
    @ccall alarm(300::Cuint)::Cuint
    solve!(copy(Solver(instance; threads = 2, progress = _ -> woken[])))
    @ccall alarm(0::Cuint)::Cuint
    @test readline(pipe) == "awake"
    @test ccall(:jl_in_threaded_region, Cint, ()) == 0
end

# Julia keeps memory for ever for each thread that has called it.
@testset "a run calls a function from the same threads throughout" begin
    callers, guard = Set{UInt}(), Threads.SpinLock()
    instance = from_function(50_000, 12; nugget = 0.01) do i, j
        (i + j) % 997 == 0 && lock(() -> push!(callers, objectid(current_task())), guard)
        exp(-abs(i - j) / 5000) + 0.01 * (i == j)
    end
    search!(Solver(instance; threads = 2), :greedy)
    @test 1 <= length(callers) <= 3
end
