# Julia's collections as the arrays that C reads. C trusts every length, so each is checked here. An entry's index is
# its position from 1, whatever the axes of the array that it came in.

const Unordered = Union{AbstractSet,AbstractDict}

function sized(::Type{T}, name::String, items, wanted::Int) where {T}
    items isa Unordered && throw(ArgumentError("$name is matched by position, so it must be a vector or a tuple"))
    length(items) == wanted || throw(DimensionMismatch("$name must hold $wanted values, not $(length(items))"))
    numbers = Vector{T}(undef, wanted)
    for (place, entry) in enumerate(items)
        numbers[place] = real_entry(name, place, entry)
    end
    return numbers
end

function real_entry(name::String, place, entry)
    entry isa Number && isreal(entry) && return real(entry)
    throw(ArgumentError("entry $place of $name is $(repr(entry)), but must be a real number"))
end

"One number for all of `count` things, or one for each."
one_or_each(name::String, value::Real, count::Int) = fill(Float64(value), count)
one_or_each(name::String, values, count::Int) = sized(Float64, name, values, count)

"The same, of which only those at `used` matter. The others may be anything, `missing` included."
function one_or_each(name::String, values, count::Int, used::AbstractVector{Int})
    (values isa Union{Real,Unordered} || length(used) == count) && return one_or_each(name, values, count)[used]
    length(values) == count || throw(DimensionMismatch("$name must hold $count values, not $(length(values))"))
    entries = copyto!(Vector{Any}(undef, count), values)
    return Float64[real_entry(name, place, entries[place]) for place in used]
end

dense(::String, matrix::Matrix{Float64}) = matrix

function dense(name::String, matrix::AbstractMatrix)
    numbers = Matrix{Float64}(undef, size(matrix))
    for (place, entry) in zip(CartesianIndices(numbers), matrix)
        numbers[place] = real_entry(name, Tuple(place), entry)
    end
    return numbers
end

"A matrix with a row for each variable, or a vector of points, as a matrix with a column for each."
by_column(name::String, rows::AbstractMatrix, fields = nothing) = permutedims(dense(name, rows))

function by_column(name::String, points::AbstractVector, fields = field_names(points))
    isempty(points) && throw(ArgumentError("$name must not be empty"))
    columns = Matrix{Float64}(undef, length(first(points)), length(points))
    for (i, point) in enumerate(points)
        place = "point $i of $name"
        columns[:, i] = sized(Float64, place, in_order(place, point, fields), size(columns, 1))
    end
    return columns
end

"The names of the coordinates, where the points are named tuples; otherwise `nothing`."
field_names(points) = points isa AbstractVector && !isempty(points) && first(points) isa NamedTuple ?
                      keys(first(points)) : nothing

"A named tuple in the order of `fields`. Anything else has only its own order."
in_order(::String, values, fields) = values

function in_order(name::String, values::NamedTuple, fields::Tuple)
    keys(values) == fields && return values
    issetequal(keys(values), fields) || throw(ArgumentError("$name must have the fields $fields, not $(keys(values))"))
    return values[fields]
end

# A lazy array may be far larger than memory, so this comes before the copy.
function check_count(n::Integer, limit::Int, remedy::String = "thin the candidates")
    n <= limit || throw(AugFactError(ERROR_TOO_LARGE, "n = $n is past the limit of $limit: $remedy"))
    return nothing
end

# How many a model can supply is for the library to say.
function check_picks(n::Integer, s::Integer, is_model::Bool)
    is_model && s < 1 && throw(ArgumentError("s must be at least 1, not $s"))
    is_model || 1 <= s <= n || throw(ArgumentError("s must be from 1 to $n, not $s"))
    return nothing
end
