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

# The message belongs to the thread, so nothing may yield between the failed call and this.
function check(code::Int32, reword::Function = from_one)
    code == OK && return nothing
    throw(AugFactError(code, reword(unsafe_string(augfact_last_error()))))
end

"As `check`, for a call that only converts an argument. A fault of that argument is an `ArgumentError`."
function check_argument(code::Int32, reword::Function = from_one)
    code in (ERROR_ARGUMENT, ERROR_NOT_FINITE) || return check(code, reword)
    throw(ArgumentError(reword(unsafe_string(augfact_last_error()))))
end

"Rewords a message that does not say which argument it is about."
about(name::String) = text -> "$name: $(from_one(text))"

"Whether a getter wrote its output."
function given(code::Int32)
    code == ERROR_NO_RESULT && return false
    check(code)
    return true
end
