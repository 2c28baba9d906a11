# A depth-first branch-and-bound in plain Julia on the node calls. `solve!` is faster: start from this when you need a
# rule of your own, such as an `accept` that no linear constraint can express.

using AugFact
using AugFact: FREE, IN, OUT, OUTCOME_CUTOFF, OUTCOME_INFEASIBLE

"""
    branch_and_bound(solver; accept, tolerance) -> (; subset, entropy, nodes)

The best subset that meets the solver's constraints and for which `accept(subset)` is true.
"""
function branch_and_bound(original::Solver; accept::Function = Returns(true), tolerance::Real = 1e-6)
    solver = copy(original)
    tune!(solver)
    best, lower, nodes = nothing, -Inf, 0
    stack = Any[(state = fill(FREE, solver.instance.n), warm = nothing, upper = Inf)]
    while !isempty(stack)
        (; state, warm, upper) = pop!(stack)
        upper < lower + tolerance && continue
        nodes += 1
        node = relax!(set!(solver; state, warm, lower = lower + tolerance))
        node.outcome in (OUTCOME_CUTOFF, OUTCOME_INFEASIBLE) && continue
        if isnothing(node.branch)
            # One subset is left. A search checks it against the constraints, and gives its entropy.
            leaf = search!(set!(solver; state = node.state), :greedy)
            if leaf.entropy > lower && accept(leaf.subset)
                best, lower = leaf.subset, leaf.entropy
            end
        else
            warm, bounds = warm_start(solver), child_bounds(solver)
            # The child that the relaxation leans to goes on top.
            for choice in (node.point[node.branch] < 0.5 ? (IN, OUT) : (OUT, IN))
                child = copy(node.state)
                child[node.branch] = choice
                upper = (choice == IN ? bounds.upper_in : bounds.upper_out)[node.branch]
                push!(stack, (; state = child, warm, upper))
            end
        end
    end
    return (subset = best, entropy = lower, nodes = nodes)
end

if abspath(PROGRAM_FILE) == @__FILE__
    line = Instance([0.8^abs(i - j) for i in 1:21, j in 1:21], 5)
    println(branch_and_bound(Solver(line); accept = subset -> iseven(sum(subset))))
end
