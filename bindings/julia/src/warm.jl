# What a relaxation leaves to the nodes below it, for a tree of the caller's own.

"What [`warm_start`](@ref) gives. It never changes, so tasks may share it. `sizeof` gives the bytes that it holds."
mutable struct Warm
    handle::Handle
end

function release(warm::Warm)
    handle, warm.handle = warm.handle, C_NULL
    return augfact_warm_free(handle)
end

Base.unsafe_convert(::Type{Handle}, warm::Warm) = warm.handle
Base.deepcopy_internal(warm::Warm, ::IdDict) = warm
Base.sizeof(warm::Warm) = Int(augfact_warm_bytes(warm))

"""
    warm_start(solver) -> AugFact.Warm

After `relax!`: what a descendant of the node can start from, as the option `warm` of this solver or a copy. One that
does not fit its node is passed over, so it never makes a bound wrong. The collector does not see its memory: in a large
tree, `finalize` it once both children are done.
"""
function warm_start(solver::Solver)
    return reading(solver) do
        out = Ref{Handle}(C_NULL)
        check(augfact_solver_warm(solver, out))
        finalizer(release, Warm(out[]))
    end
end

"""
    child_bounds(solver) -> (; upper_in, upper_out)

After `relax!`: for each variable, a bound on the node's subsets with it in, and with it out.
"""
function child_bounds(solver::Solver)
    upper_in, upper_out = zeros(solver.instance.n), zeros(solver.instance.n)
    reading(() -> check(augfact_solver_children(solver, upper_in, upper_out)), solver)
    return (; upper_in, upper_out)
end
