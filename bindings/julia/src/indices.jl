# Variables that the caller names, by indices or by a mask. In Julia `true == 1`, so a mask is told by its entries and
# never by its element type, which may be `Any` or admit `missing`.

"The indices from 1 to `n` that `items` names."
function positions(name::String, items, n::Int)
    if items isa AbstractDict
        throw(ArgumentError("$name must be indices or a mask, not a dictionary: list the keys that you mean"))
    end
    any(item -> item isa Bool, items) && return mask_positions(name, items, n)
    indices = Int[]
    for item in items
        item isa Real && isinteger(item) && 1 <= item <= n || refuse_index(name, item, n)
        push!(indices, item)
    end
    return indices
end

function mask_positions(name::String, mask, n::Int)
    for (place, entry) in enumerate(mask)
        entry isa Bool || throw(ArgumentError("$name is a mask, so entry $place must be true or false, not $entry"))
    end
    return findall(sized(Bool, "$name, as a mask,", mask, n))
end

const MASK_REMEDY = "A mask holds true and false: write `mask .== 1`"

function refuse_index(name::String, item, n::Int)
    cause = "$name holds $(repr(item)), but indices are from 1 to $n"
    throw(ArgumentError(isequal(item, 0) ? "$cause. $MASK_REMEDY" : cause))
end

"As `positions`, where no rule forbids naming an index twice. Then `n` ones may as well be a mask."
function unambiguous_positions(name::String, items, n::Int)
    indices = positions(name, items, n)
    if length(indices) == n > 1 && all(==(1), indices)
        throw(ArgumentError("$name holds $n ones, which may be a mask or the index 1. $MASK_REMEDY"))
    end
    return indices
end

"Refuses numbers that would be matched by position with indices that have no order."
function check_matched(name::String, indices, numbers)
    (indices isa Unordered && !(numbers isa Union{Nothing,Real})) || return nothing
    throw(ArgumentError("numbers are matched with $name by position, so $name must be a vector or a tuple"))
end

zero_based(indices::AbstractVector{Int}) = Csize_t[index - 1 for index in indices]
