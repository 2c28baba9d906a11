# The caller names a candidate by its place in the caller's own data. The library counts from 0, leaves out a variable
# that is observed, and makes several variables of a candidate that may repeat.

"How the caller's indices, from 1 to `count`, stand to the library's candidates."
struct Numbering
    count::Int
    # The caller's index of each candidate, ascending. Those that are missing are observed.
    indices::Union{UnitRange{Int},Vector{Int}}
    # One for each index, where groups have names.
    names::Union{Nothing,Vector}
end

Numbering(count::Integer) = Numbering(count, 1:Int(count), nothing)

const Name = Union{AbstractString,Symbol}

"`items`, with each name replaced by its index."
function unnamed(numbering::Numbering, what::String, items)
    items isa Name && return unnamed(numbering, what, (items,))
    (isnothing(numbering.names) || items isa AbstractDict) && return items
    function index_of(item)
        item isa Name || return item
        index = findfirst(name -> string(name) == string(item), numbering.names)
        return isnothing(index) ? throw(ArgumentError("$what holds $(repr(item)), which names no group")) : index
    end
    return Any[index_of(item) for item in items]
end

"The caller's indices that `items` gives, as indices, names or a mask."
positions(what::String, items, numbering::Numbering) = positions(what, unnamed(numbering, what, items), numbering.count)

is_candidate(numbering::Numbering, index::Int) = insorted(index, numbering.indices)

"The library's numbers for some of the caller's indices."
function candidates(numbering::Numbering, what::String, indices::Vector{Int})
    for index in indices
        is_candidate(numbering, index) || throw(ArgumentError("$what holds $index, which is observed already"))
    end
    return Csize_t[searchsortedfirst(numbering.indices, index) - 1 for index in indices]
end

names_of(::Numbering, ::Nothing) = nothing
names_of(numbering::Numbering, subset::Vector{Int}) = isnothing(numbering.names) ? subset : numbering.names[subset]

"The caller's index of a candidate that is counted from 1. One past the end, in a message, stays as it is."
caller_index(numbering::Numbering, candidate::Integer) =
    candidate <= length(numbering.indices) ? numbering.indices[Int(candidate)] : candidate

"Gives the library's text, with the indices of these kinds, which count candidates, as the caller counts them."
function rewording(numbering::Numbering, kinds::Int32...)
    return text -> from_one(text, (kind, index) -> kind in kinds ? caller_index(numbering, index) : index)
end

"The indices in the library's text: the bytes of each, what it counts, and its value from 1."
function mentions(text::String)
    start, width, kind, index = Ref{Csize_t}(0), Ref{Csize_t}(0), Ref{Int32}(0), Ref{Csize_t}(0)
    found = @NamedTuple{bytes::UnitRange{Int}, kind::Int32, index::Int128}[]
    while augfact_message_index(text, length(found), start, width, kind, index) == OK
        push!(found, (bytes = (start[] + 1):(start[] + width[]), kind = kind[], index = Int128(index[]) + 1))
    end
    return found
end

"The library's text, with each index counted from 1. `recount(kind, index)` may then put another in its place."
function from_one(text::String, recount::Function = (_, index) -> index)
    letters, rewritten = codeunits(text), IOBuffer()
    copied = 0
    for (; bytes, kind, index) in mentions(text)
        write(rewritten, letters[(copied + 1):(first(bytes) - 1)])
        # As in x[3], which is a place in that array whatever its entries stand for.
        is_subscript = get(letters, first(bytes) - 1, 0x00) == UInt8('[')
        print(rewritten, recount(is_subscript ? INDEX_PLACE : kind, index))
        copied = last(bytes)
    end
    write(rewritten, letters[(copied + 1):end])
    return String(take!(rewritten))
end
