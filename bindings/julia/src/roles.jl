# The keywords that make a model of any instance: what is measured, and what for.

"""
Every constructor of an [`Instance`](@ref) takes these keywords. With none, the subset has the largest entropy.

| keyword | meaning |
|:--|:--|
| `criterion` | `:entropy`; `:variance`, the mean kriging variance; `:inverse_trace`; `:mutual`. For a design `:D`, `:I` or `:A` |
| `observed` | readings that exist already. They do not count towards `s` |
| `targets`, `weights` | what is to be predicted, by default whatever a candidate reads; a weight for each |
| `noise`, `observed_noise` | the variance of a reading's own error: one number, or one for each |
| `trend` | an unknown mean: `:constant`, or a matrix with a row for each variable. For sites also `:linear`, or a function of a site |
| `repeats` | how often a candidate may be taken: one number, or one for each. `Inf` is any |
| `at_most` | whether fewer than `s` will do, so that a budget can decide how many |
| `groups` | candidates with several readings: `[[1, 2], [3, 4, 5]]`, or with names `["mast 1" => [1, 2], ...]` |

For sites and designs, `observed` and `targets` are further rows. Otherwise they are indices or a mask, and an observed
variable is no candidate, although subsets, constraints, `noise` and `repeats` still count it.

With `groups`, subsets and constraints count groups, and a name serves for an index. A dictionary is taken in the order
of its sorted names. A group's `noise` is one number, or one for each of its readings.
"""
Base.@kwdef struct Roles
    criterion::Any = nothing
    observed::Any = nothing
    observed_noise::Any = nothing
    targets::Any = nothing
    weights::Any = nothing
    noise::Any = nothing
    trend::Any = nothing
    repeats::Any = nothing
    at_most::Union{Nothing,Bool} = nothing
    groups::Any = nothing
end

is_plain(roles::Roles) = all(name -> isnothing(getfield(roles, name)), fieldnames(Roles))

"Where the roles lie among the variables of the base, from 1. Each constructor finds that in its own way."
Base.@kwdef struct Layout
    # The first variables are the caller's own rows. Further sites or runs follow them.
    own::Int
    observed::Vector{Int} = Int[]
    targets::Union{Nothing,Vector{Int}} = nothing
    # Those of the caller's rows that are no candidates.
    taken::Vector{Int} = Int[]
    # A column for each variable.
    trend::Union{Nothing,Matrix{Float64}} = nothing
    is_design::Bool = false
end

"For data in which `observed` and `targets` name variables."
function named_layout(roles::Roles, n::Integer)
    n = Int(n)
    observed = isnothing(roles.observed) ? Int[] : unambiguous_positions("observed", roles.observed, n)
    targets = isnothing(roles.targets) ? nothing : unambiguous_positions("targets", roles.targets, n)
    check_matched("observed", roles.observed, roles.observed_noise)
    check_matched("targets", roles.targets, roles.weights)
    return Layout(; own = n, observed, targets, taken = observed, trend = trend_terms(roles.trend, n))
end

trend_terms(::Nothing, ::Int) = nothing

function trend_terms(trend::AbstractVecOrMat, n::Int)
    size(trend, 1) == n || throw(DimensionMismatch("the trend must have $n rows, not $(size(trend, 1))"))
    return by_column("the trend", trend)
end

function trend_terms(trend, n::Int)
    trend isa Name && Symbol(trend) == :constant && return ones(1, n)
    throw(ArgumentError("trend must be :constant or a matrix, or for sites :linear or a function, not $(repr(trend))"))
end

const DESIGN_CRITERIA = (D = CRITERION_ENTROPY, A = CRITERION_INVERSE_TRACE, I = CRITERION_VARIANCE)

function criterion_of(roles::Roles, layout::Layout)
    criterion = something(roles.criterion, CRITERION_ENTROPY)
    if layout.is_design && criterion isa Name && haskey(DESIGN_CRITERIA, Symbol(criterion))
        return DESIGN_CRITERIA[Symbol(criterion)]
    end
    return Criterion(code_of(Criterion, criterion))
end

"The candidates, each with the variables that it reads. `members` is `nothing` where each reads its own."
struct Candidates
    numbering::Numbering
    members::Union{Nothing,Vector{Vector{Int}}}
end

function Candidates(groups::Nothing, layout::Layout)
    isempty(layout.taken) && return Candidates(Numbering(layout.own), nothing)
    return Candidates(Numbering(layout.own, setdiff(1:layout.own, layout.taken), nothing), nothing)
end

Candidates(groups::NamedTuple, layout::Layout) = Candidates([name => groups[name] for name in keys(groups)], layout)
Candidates(groups::AbstractDict, layout::Layout) = Candidates(sort!(collect(groups); by = first), layout)

function Candidates(groups::Union{AbstractVector,Tuple}, layout::Layout)
    named = any(group -> group isa Pair, groups)
    if named && !(all(group -> group isa Pair && first(group) isa Name, groups) && allunique(string.(first.(groups))))
        throw(ArgumentError("groups with names must each have a string or a symbol of their own"))
    end
    if length(groups) == layout.own && all(group -> group isa Real, groups)
        throw(ArgumentError("groups holds a number for each variable, which may be its group's label. " *
                            "Give the variables of each group, as in [[1, 2], [3]]"))
    end
    names = named ? collect(map(first, groups)) : nothing
    members = [positions("group $k", named ? last(group) : group, layout.own) for (k, group) in enumerate(groups)]
    return Candidates(Numbering(length(groups), 1:length(groups), names), members)
end

Candidates(groups, ::Layout) = throw(ArgumentError("groups must be a vector with the variables of each group"))

"A number for each reading of the candidates, in their order."
function reading_noise(noise, candidates::Candidates)
    (; numbering, members) = candidates
    isnothing(members) && return one_or_each("noise", noise, numbering.count, numbering.indices)
    by_group = noise isa Real ? fill(noise, numbering.count) : noise isa AbstractMatrix ? eachrow(noise) : noise
    if by_group isa Unordered || length(by_group) != numbering.count
        throw(DimensionMismatch("noise must be one number, or a vector with an entry for each of the groups"))
    end
    each = [one_or_each("the noise of group $k", own, length(members[k])) for (k, own) in enumerate(by_group)]
    return reduce(vcat, each; init = Float64[])
end

function most_repeats(repeats, numbering::Numbering)
    repeats isa Name && Symbol(repeats) == :any && return most_repeats(Inf, numbering)
    counts = one_or_each("repeats", repeats, numbering.count, numbering.indices)
    return Csize_t[as_limit(:repeats, count) for count in counts]
end
