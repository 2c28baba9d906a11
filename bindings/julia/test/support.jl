const ROOT = normpath(@__DIR__, "..", "..", "..")

include(joinpath(@__DIR__, "..", "examples", "branch_and_bound.jl"))

subsets(n, s) = s == 0 ? [Int[]] : [[rest; last] for last in s:n for rest in subsets(last - 1, s - 1)]

"Numbers from -0.5 to 0.5 that are the same in every version of Julia."
function scattered(rows, columns, seed = 0)
    return [powermod(2, (1009i + j)^2 + seed, 1_000_003) / 1_000_003 - 0.5 for i in 1:rows, j in 1:columns]
end

function walk(@nospecialize(visit), @nospecialize(code))
    code isa Expr || return
    visit(code)
    foreach(part -> walk(visit, part), code.args)
end

gram(features) = features * features'

"The best of the subsets that are `allowed`, by enumeration."
function enumerated(covariance, s, @nospecialize(allowed = Returns(true)))
    best = (subset = nothing, entropy = -Inf)
    for subset in subsets(size(covariance, 1), s)
        value = logdet(covariance[subset, subset])
        allowed(subset) && value > best.entropy && (best = (subset = subset, entropy = value))
    end
    return best
end

agrees(result, truth) = result.subset == truth.subset && isapprox(result.entropy, truth.entropy; atol = 1e-8)

const N = 7
const COVARIANCE = [exp(-abs(i^1.3 - j^1.3) / 4) * sqrt(i * j) for i in 1:N, j in 1:N]
const SUBSETS = subsets(N, 3)

plain_entropy(subset) = logdet(COVARIANCE[subset, subset])

const BEST = argmax(plain_entropy, SUBSETS)

const SITES = scattered(12, 2)
const DISTANCES = [hypot(SITES[i, 1] - SITES[j, 1], SITES[i, 2] - SITES[j, 2]) for i in 1:12, j in 1:12]
const COST = [4.0, 1, 2, 5, 1, 3, 6, 2, 1, 4, 3, 2]
const FIELD = [exp(-DISTANCES[i, j] / 0.5) * sqrt(COST[i] * COST[j]) for i in 1:12, j in 1:12]

# No test will see the end of its proof. The limit ends only a test that has already failed.
const ENDLESS = gram(scattered(150, 160))
endless_solver(; options...) = set!(Solver(Instance(ENDLESS, 75); time_limit = 120, incumbent = 1:75); options...)

function is_partial(result)
    return result.outcome == AugFact.OUTCOME_INTERRUPTED && result.upper > result.entropy &&
           result.entropy ≈ logdet(ENDLESS[result.subset, result.subset])
end
