"Makes a call that may call back, then gives `read(solver)` before another task can start a run."
function run!(call::Function, read::Function, solver::Solver)
    return changing(solver) do
        start_clock(solver.watcher)
        code = calling_back(() -> call(solver), solver)
        rethrow_kept(solver.watcher)
        check(code, solver.instance)
        read(solver)
    end
end

# `@threads :static` cannot start during a threaded region, so a run enters one only if other threads will call Julia.
function calling_back(call::Function, solver::Solver)
    from_other_threads = solver.watcher.threaded && !isnothing(solver.instance.description.entries)
    return from_other_threads ? in_threaded_region(call) : call()
end

"""
    tune!(solver) -> AugFact.Outcome

Chooses the bound's parameters at the root. A run that needs them does this too. Add constraints first, and tune before
you `copy` a solver for many tasks or read its [`tuning`](@ref).
"""
tune!(solver::Solver) = run!(augfact_solver_tune, read_outcome, solver)

"""
    relax!(solver) -> AugFact.Relaxation

Maximises the bound at the node, and gives `(; outcome, upper, point, state, branch)` and [more](@ref Relaxation).
"""
relax!(solver::Solver) = run!(augfact_solver_relax, read_relaxation, solver)

"""
    search!(solver, heuristic = :best) -> AugFact.Result

Finds a good subset of the node, without a bound. The other heuristics are `:greedy`, `:local` and `:sampling`.
"""
function search!(solver::Solver, heuristic::Union{Search,Symbol,AbstractString} = SEARCH_BEST)
    return run!(Base.Fix2(augfact_solver_search, code_of(Search, heuristic)), read_result, solver)
end

"""
    solve!(solver) -> AugFact.Result

Proves a best subset of the node, and gives `(; outcome, subset, entropy, upper, nodes)` and [more](@ref Result).

Ctrl-C stops it and throws an `InterruptException`. [`last_result`](@ref) and [`open_nodes`](@ref) then say how far
it got.
"""
solve!(solver::Solver) = run!(augfact_solver_solve, read_result, solver)

"""
    solve(covariance, s; options...) -> AugFact.Result
    solve(instance; options...) -> AugFact.Result

Chooses the `s` variables whose covariance has the largest log determinant, and proves that no others do better. The
options are those of [`Solver`](@ref) and [`set!`](@ref), and with a covariance those of [`AugFact.Roles`](@ref) too. A
proof can take long: with `time_limit`, the [`Result`](@ref) has the best subset found and a true bound.

```julia
result = solve([0.8^abs(i - j) for i in 1:21, j in 1:21], 5; exclude = [1], time_limit = 10)
result.subset, result.entropy, result.upper
```
"""
function solve(covariance::AbstractMatrix, s::Integer; keywords...)
    roles = filter(in(fieldnames(Roles)), keys(keywords))
    model = values(keywords)[roles]
    return solve_once(Instance(covariance, s; model...), true; Base.structdiff(values(keywords), model)...)
end

solve(instance::Instance; options...) = solve_once(instance, false; options...)

# The collector cannot see how much memory a handle holds, so a loop of solves must not wait for it.
function solve_once(instance::Instance, owned::Bool; options...)
    solver = Solver(instance; options...)
    try
        return solve!(solver)
    finally
        finalize(solver)
        owned && finalize(instance)
    end
end

"""
    cut(solver, x) -> (; coefficients, constant)

The chosen bound's cut at `x`, valid for the subsets of the solver's node that meet its constraints.
"""
function cut(solver::Solver, x)
    n = solver.instance.n
    point, coefficients, constant = sized(Cdouble, "x", x, n), zeros(n), Ref{Cdouble}(0.0)
    run!(solver -> augfact_solver_cut(solver, point, coefficients, constant), identity, solver)
    return (coefficients = coefficients, constant = constant[])
end
