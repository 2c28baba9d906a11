"""
    AugFactError

A call has no answer. `code` is one of `AugFact.ERROR_*`, and `message` gives the cause.
"""
struct AugFactError <: Exception
    code::Int32
    message::String
end

function Base.showerror(io::IO, failure::AugFactError)
    return print(io, unsafe_string(augfact_error_name(failure.code)), ": ", failure.message)
end

# The forms in which the library writes an index.
const INDICES = r"""
    (?<=\w)\[\d+\] | \(\d+,\d+\) | \b(?:variables|sites|rows|columns)\ \d+\ and\ \d+\b
    | \b(?:variable|site|row|column|index|indices\ end\ at)\ \d+\b
    """ix

"The library's text, with its indices counted from 1."
function from_one(text::AbstractString)
    next(digits::AbstractString) = string(parse(Int128, digits) + 1)
    return replace(text, INDICES => found -> replace(found, r"\d+" => next))
end

# The message belongs to the thread, so nothing may yield between the failed call and this.
function check(code::Int32)
    code == OK && return nothing
    throw(AugFactError(code, from_one(unsafe_string(augfact_last_error()))))
end

"Whether a getter wrote its output."
function given(code::Int32)
    code == ERROR_NO_RESULT && return false
    check(code)
    return true
end
