# Julia's collections as the arrays that C reads. C trusts every length, so each is checked here. A variable is its
# position from 1, whatever the axes of the array that it came in.

function sized(::Type{T}, name::String, items, wanted::Int) where {T}
    length(items) == wanted || throw(DimensionMismatch("$name must hold $wanted values, not $(length(items))"))
    return copyto!(Vector{T}(undef, wanted), items)
end

"The variables that indices or a mask name."
function positions(name::String, items, n::Int)
    eltype(items) == Bool && return findall(sized(Bool, "$name, as a mask,", items, n))
    indices = sized(Int, name, items, length(items))
    for index in indices
        1 <= index <= n || throw(ArgumentError("$name holds $index, but indices are from 1 to $n"))
    end
    return indices
end

zero_based(indices::Vector{Int}) = Csize_t[index - 1 for index in indices]

function subset_array(subset, n::Int, s::Int)
    indices = sized(Int, "a subset", positions("a subset", subset, n), s)
    allunique(indices) || throw(ArgumentError("a subset must not repeat an index"))
    return zero_based(indices)
end

dense(::String, matrix::Matrix{Float64}) = matrix

function dense(name::String, matrix::AbstractMatrix)
    numbers = Matrix{Float64}(undef, size(matrix))
    for (place, entry) in zip(CartesianIndices(numbers), matrix)
        if !(entry isa Number && isreal(entry))
            throw(ArgumentError("entry $(Tuple(place)) of $name is $(repr(entry)), but must be a real number"))
        end
        numbers[place] = real(entry)
    end
    return numbers
end

"A matrix with a row for each variable, or a vector of points, as a matrix with a column for each."
by_column(name::String, rows::AbstractMatrix) = permutedims(dense(name, rows))

function by_column(name::String, points::AbstractVector)
    isempty(points) && throw(ArgumentError("$name must not be empty"))
    coordinates = Matrix{Float64}(undef, length(first(points)), length(points))
    for (i, point) in enumerate(points)
        coordinates[:, i] = sized(Float64, "point $i of $name", point, size(coordinates, 1))
    end
    return coordinates
end

# A lazy array may be far larger than memory, so this comes before the copy.
function check_size(n::Integer, s::Integer, limit::Int, remedy::String = "thin the candidates")
    n <= limit || throw(AugFactError(ERROR_TOO_LARGE, "n = $n is past the limit of $limit: $remedy"))
    1 <= s <= n || throw(ArgumentError("s must be from 1 to $n, not $s"))
    return nothing
end
