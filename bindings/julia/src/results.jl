"""
What [`solve`](@ref), [`solve!`](@ref) and [`search!`](@ref) give: a named tuple. Every field is true whatever the
outcome.

| field | meaning |
|:--|:--|
| `outcome`, `reason` | how the run ended, as an `AugFact.Outcome`; its cause and remedy in a sentence |
| `subset`, `names` | the best indices found, ascending, or `nothing`; the same by name, where groups have names |
| `value`, `criterion` | their value, which is maximised, and what it measures. `entropy` is another name for `value` |
| `variance` | with the criterion `:variance` or `:I`, the targets' mean variance, `exp(-value)`; otherwise `nothing` |
| `upper`, `gap` | no subset is above `upper`; `gap` is `upper - value` |
| `efficiency` | `exp(-gap / k)`, from 0 to 1. For an entropy `k` counts the readings, or a design's columns; for a variance or a trace it is 1 |
| `nodes`, `evaluations`, `bound_name` | the work done, and the bound that did it |
"""
const Result = NamedTuple{
    (:outcome, :subset, :entropy, :upper, :nodes, :gap, :efficiency, :reason, :evaluations, :bound_name, :value,
        :names, :criterion, :variance),
    <:Tuple{Outcome,Vararg{Any}}}

"""
What [`relax!`](@ref) gives: a named tuple. An infeasible node has no `point`, `state` or `branch`.

| field | meaning |
|:--|:--|
| `outcome`, `reason` | `OUTCOME_CUTOFF` and `OUTCOME_INFEASIBLE` mean "prune" |
| `upper`, `point` | a bound on the node's subsets, and the point that certifies it |
| `state` | the node's fixings and the new ones, which lose no subset with entropy at least `lower` |
| `branch` | the free variable to branch on, or `nothing` if none is left |
| `evaluations` | of the bound |
"""
const Relaxation = NamedTuple{
    (:outcome, :upper, :point, :state, :branch, :reason, :evaluations),
    <:Tuple{Outcome,Vararg{Any}}}

# A later library may have an outcome that this package cannot name.
read_outcome(solver::Solver) = reinterpret(Outcome, augfact_solver_outcome(solver))
read_reason(solver::Solver) = solver.watcher.reword(unsafe_string(augfact_solver_reason(solver)))

function read_subset(solver::Solver)
    instance = solver.instance
    variables = zeros(Csize_t, instance.s)
    given(augfact_solver_subset(solver, variables)) || return nothing
    resize!(variables, augfact_solver_subset_size(solver))
    return Int[numbering(instance).indices[instance.owners[variable + 1]] for variable in variables]
end

function read_result(solver::Solver)
    subset, criterion = read_subset(solver), solver.instance.description.criterion
    lower, upper = augfact_solver_lower(solver), augfact_solver_upper(solver)
    return (
        outcome = read_outcome(solver),
        subset = subset,
        entropy = lower,
        upper = upper,
        nodes = Int(augfact_solver_nodes(solver)),
        gap = upper == lower ? 0.0 : upper - lower,
        efficiency = augfact_solver_efficiency(solver),
        reason = read_reason(solver),
        evaluations = Int(augfact_solver_evaluations(solver)),
        bound_name = unsafe_string(augfact_solver_bound_name(solver)),
        value = lower,
        names = names_of(numbering(solver.instance), subset),
        criterion = criterion,
        variance = criterion == CRITERION_VARIANCE ? exp(-lower) : nothing,
    )
end

function read_relaxation(solver::Solver)
    point, state, variable = zeros(solver.instance.n), zeros(Int8, solver.instance.n), Ref{Csize_t}(0)
    return (
        outcome = read_outcome(solver),
        upper = augfact_solver_upper(solver),
        point = given(augfact_solver_point(solver, point)) ? point : nothing,
        state = given(augfact_solver_state(solver, state)) ? state : nothing,
        branch = given(augfact_solver_branch(solver, variable)) ? Int(variable[]) + 1 : nothing,
        reason = read_reason(solver),
        evaluations = Int(augfact_solver_evaluations(solver)),
    )
end

"""
    last_result(solver) -> AugFact.Result

The result of the last run. After Ctrl-C, or an exception from `progress` or `log`, it has the best subset so far and a
true bound.
"""
last_result(solver::Solver) = reading(() -> read_result(solver), solver)

"""
    bound_name(solver)

The chosen bound in words; for `:auto`, what it chose.
"""
bound_name(solver::Solver) = reading(() -> unsafe_string(augfact_solver_bound_name(solver)), solver)

"""
    open_nodes(solver) -> [(; state, upper), ...]

After `solve!` stopped early: the nodes still open, by falling bound. Solving each as a `state` finishes the proof.
"""
function open_nodes(solver::Solver)
    return reading(solver) do
        map(1:augfact_solver_open_nodes(solver)) do number
            state, upper = zeros(Int8, solver.instance.n), Ref{Cdouble}(0.0)
            check(augfact_solver_open_node(solver, number - 1, state, upper))
            (state = state, upper = upper[])
        end
    end
end

"""
    tuning(solver) -> Vector{Float64}

The bound's parameters after [`tune!`](@ref), for the `tuning` option of a solver in another process with the same
library version. Whatever they are, the bound stays valid.
"""
function tuning(solver::Solver)
    return reading(solver) do
        count = Ref{Csize_t}(0)
        check(augfact_solver_tuning(solver, C_NULL, 0, count))
        values = zeros(count[])
        check(augfact_solver_tuning(solver, values, length(values), count))
        values
    end
end

"""
    guarantees(solver) -> (; over_fact, over_ddf_r, sampling, local_search)

After `relax!` with `bound = :aug_fact`, at the root and the best `t`. Fact and DDF-R exceed Aug-Fact by at least the
first two. The optimum exceeds the logarithm of a sample's expected determinant by at most `sampling`, and any local
optimum by at most `local_search`.
"""
function guarantees(solver::Solver)
    outputs = (over_fact = Ref(0.0), over_ddf_r = Ref(0.0), sampling = Ref(0.0), local_search = Ref(0.0))
    changing(() -> check(augfact_solver_guarantees(solver, outputs...), solver.instance), solver)
    return map(getindex, outputs)
end
