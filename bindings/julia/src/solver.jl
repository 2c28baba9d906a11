"""
    Solver(instance; constraints, conflicts, spacing, options...)

Bounds, heuristics and proofs for one instance, with the options of [`set!`](@ref). `constraints` is one
[`Constraint`](@ref) or several, `conflicts` is as for [`add_conflicts!`](@ref), and `spacing` is a distance as for
[`set_spacing!`](@ref).

One task at a time may use it, and a second gets a `ConcurrencyViolationError`. Give each its own by `copy`.
"""
mutable struct Solver
    handle::Handle
    const instance::Instance
    const watcher::Watcher
    # The library is given these three as one state. Their vectors are replaced, never changed, so copies share them.
    node::@NamedTuple{state::Union{Nothing,Vector{Int8}}, keep::Vector{Csize_t}, exclude::Vector{Csize_t}}
    # The number of tasks that are reading it, or IN_USE.
    @atomic readers::Int

    global function new_solver(create::Function, instance::Instance, watcher::Watcher, node::NamedTuple)
        out = Ref{Handle}(C_NULL)
        check(create(out))
        solver = finalizer(release, new(out[], instance, watcher, node, 0))
        connect_callbacks(solver)
        return solver
    end
end

const IN_USE = -1

function Solver(instance::Instance; constraints = nothing, conflicts = nothing, spacing = nothing, options...)
    root = (state = nothing, keep = Csize_t[], exclude = Csize_t[])
    watcher = Watcher(; reword = rewording(instance))
    solver = new_solver(out -> augfact_solver_new(instance, out), instance, watcher, root)
    isnothing(constraints) || foreach(constraint -> add_constraint!(solver, constraint), listed(constraints))
    isnothing(conflicts) || add_conflicts!(solver, conflicts)
    isnothing(spacing) || set_spacing!(solver, spacing)
    return set!(solver; options...)
end

# Progress is always connected, since that is where Ctrl-C is noticed.
function connect_callbacks(solver::Solver)
    progress = @cfunction(on_progress, Int32, (Ptr{Cvoid}, Cdouble, Cdouble, UInt64))
    log = isnothing(solver.watcher.log) ? C_NULL : @cfunction(on_log, Cvoid, (Ptr{Cvoid}, Cstring))
    check(augfact_solver_set_progress(solver, progress, pointer_from_objref(solver.watcher)))
    check(augfact_solver_set_log(solver, log, pointer_from_objref(solver.watcher)))
    return nothing
end

function release(solver::Solver)
    # Julia runs every finalizer when it exits, which Ctrl-C makes a script do in the middle of a run.
    (@atomic solver.readers) == 0 || return nothing
    handle, solver.handle = solver.handle, C_NULL
    return augfact_solver_free(handle)
end

Base.unsafe_convert(::Type{Handle}, solver::Solver) = solver.handle
Base.broadcastable(solver::Solver) = Ref(solver)

busy() = ConcurrencyViolationError("the solver is in use, by another task or by the run that called back: use a copy")

"Runs `action` as the solver's only user."
function changing(action::Function, solver::Solver)
    return guarded() do
        (@atomicreplace solver.readers 0 => IN_USE).success || throw(busy())
        try
            action()
        finally
            @atomic solver.readers = 0
        end
    end
end

"Runs `action` beside any other tasks that only read the solver."
function reading(action::Function, solver::Solver)
    return disable_sigint() do
        join_readers(readers::Int, ::Nothing) = readers == IN_USE ? IN_USE : readers + 1
        last(@atomic join_readers(solver.readers, nothing)) == IN_USE && throw(busy())
        try
            action()
        finally
            @atomic solver.readers -= 1
        end
    end
end

"""
    copy(solver)

A solver with the same options, constraints, callbacks and tuning, and no results. Any number of tasks may copy an idle
solver at once.
"""
function Base.copy(solver::Solver)
    return reading(solver) do
        new_solver(out -> augfact_solver_clone(solver, out), solver.instance, copy(solver.watcher), solver.node)
    end
end

Base.deepcopy_internal(solver::Solver, copies::IdDict) = get!(() -> copy(solver), copies, solver)::Solver
