# The constants of augfact.h, without the prefix.

"In a state, which has a value for each variable: the variable is not decided."
const FREE = Int8(-1)
"In a state: the variable is in no subset of the node."
const OUT = Int8(0)
"In a state: the variable is in every subset of the node."
const IN = Int8(1)

const MAX_N = 32_768
const MAX_CANDIDATES = 50_000_000
const MAX_TERMS = 1024

const OK = Int32(0)
const ERROR_NULL = Int32(1)
const ERROR_ARGUMENT = Int32(2)
const ERROR_NOT_FINITE = Int32(3)
const ERROR_NOT_SYMMETRIC = Int32(4)
const ERROR_NOT_SEMIDEFINITE = Int32(5)
const ERROR_RANK = Int32(6)
const ERROR_SINGULAR = Int32(7)
const ERROR_PRECISION = Int32(8)
const ERROR_NO_RESULT = Int32(9)
const ERROR_TOO_LARGE = Int32(10)
const ERROR_MEMORY = Int32(11)
const ERROR_INTERNAL = Int32(12)
const ERROR_CALLBACK = Int32(13)

const INDEX_VARIABLE = Int32(0)
const INDEX_CANDIDATE = Int32(1)
const INDEX_ROW = Int32(2)
const INDEX_COLUMN = Int32(3)
const INDEX_PLACE = Int32(4)

"The upper bound that a solver uses."
@enum Bound::Int32 begin
    BOUND_AUTO = 0
    BOUND_AUG_FACT = 1
    BOUND_FACT = 2
    BOUND_DDF_R = 3
    BOUND_LINX = 4
    BOUND_MIX_LF = 5
    BOUND_FACT_COMPLEMENT = 6
    BOUND_AUG_FACT_COMPLEMENT = 7
    BOUND_AUG_FACT_DIAGONAL = 8
    BOUND_LINX_DOUBLE = 9
    BOUND_LINX_BLOCK = 10
end

"How a bound is maximised."
@enum Maximiser::Int32 begin
    METHOD_NEWTON = 0
    METHOD_FRANK_WOLFE = 1
end

"The heuristics."
@enum Search::Int32 begin
    SEARCH_BEST = 0
    SEARCH_GREEDY = 1
    SEARCH_LOCAL = 2
    SEARCH_SAMPLING = 3
end

"How the correlation of two sites falls with their distance."
@enum Kernel::Int32 begin
    KERNEL_EXPONENTIAL = 0
    KERNEL_MATERN32 = 1
    KERNEL_MATERN52 = 2
    KERNEL_GAUSSIAN = 3
    KERNEL_SPHERICAL = 4
end

"What makes a subset good."
@enum Criterion::Int32 begin
    CRITERION_ENTROPY = 0
    CRITERION_VARIANCE = 1
    CRITERION_INVERSE_TRACE = 2
    CRITERION_MUTUAL = 3
end

"How a run ended. Its bounds are true in every case."
@enum Outcome::Int32 begin
    OUTCOME_NONE = 0
    OUTCOME_DONE = 1
    OUTCOME_CUTOFF = 2
    OUTCOME_INFEASIBLE = 3
    OUTCOME_TIME_LIMIT = 4
    OUTCOME_ITERATION_LIMIT = 5
    OUTCOME_NODE_LIMIT = 6
    OUTCOME_INTERRUPTED = 7
    OUTCOME_STALLED = 8
end

"`:linx` for `BOUND_LINX`."
short_name(code::Enum) = Symbol(lowercase(split(string(code), '_'; limit = 2)[2]))

"The number of a code, which is given as itself or by its short name."
code_of(::Type{T}, code::T) where {T<:Enum} = Int32(code)

function code_of(::Type{T}, name) where {T<:Enum}
    for code in instances(T)
        name isa Union{Symbol,AbstractString} && short_name(code) == Symbol(name) && return Int32(code)
    end
    throw(ArgumentError("$(repr(name)) is none of $(join(map(repr ∘ short_name, instances(T)), ", "))"))
end
