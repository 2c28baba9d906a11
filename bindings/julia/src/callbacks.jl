# Julia code that the library calls. An exception must not unwind through the library, so each callback keeps what is
# thrown and asks the library to stop, and the call that it interrupted throws it again.

"""
Runs `call` where the library may call back. Ctrl-C waits until a callback can catch it. The task stays on its thread
even if a callback yields, as printing does, because the library keeps state for each thread.
"""
function guarded(call::Function)
    task = current_task()
    sticky = task.sticky
    task.sticky = true
    try
        return disable_sigint(call)
    finally
        task.sticky = sticky
    end
end

"""
Runs `call` while any thread may serve Julia's event loop. Otherwise only the first thread does, and while that is
inside the library, a callback that prints or sleeps on another waits for ever (JuliaLang/julia#55525). `@threads` opens
such a region too.
"""
function in_threaded_region(call::Function)
    ccall(:jl_enter_threaded_region, Cvoid, ())
    try
        return call()
    finally
        ccall(:jl_exit_threaded_region, Cvoid, ())
    end
end

"The seconds after which a silent run without a limit says, at the prompt, that it is working."
const PATIENCE = 5.0

"A solver's progress and log functions, and what they have thrown in the current call."
Base.@kwdef mutable struct Watcher
    progress::Any = nothing
    log::Any = nothing
    # Counts the indices in a line of the log as the caller does.
    reword::Function
    # Whether a run has threads of the library's own.
    threaded::Bool = false
    # The options that limit a run. The vector is replaced, never changed, so copies share it.
    limits::Vector{Symbol} = Symbol[]
    patience::Float64 = isinteractive() ? PATIENCE : Inf
    # The `time()` at which the current run says that it is working.
    notice_due::Float64 = Inf
    thrown::Union{Nothing,Some{Any}} = nothing
end

function Base.copy(watcher::Watcher)
    return Watcher(; watcher.progress, watcher.log, watcher.reword, watcher.threaded, watcher.limits, watcher.patience)
end

function start_clock(watcher::Watcher)
    unwatched = isempty(watcher.limits) && isnothing(watcher.progress) && isnothing(watcher.log)
    watcher.notice_due = unwatched ? time() + watcher.patience : Inf
    return nothing
end

function give_notice(watcher::Watcher, lower::Float64, upper::Float64)
    watcher.notice_due = Inf
    @info "Still working, and a proof may take very long. Ctrl-C stops it. With `time_limit` you get the best subset " *
          "so far and a bound, and `log = true` shows the progress." lower upper
    return nothing
end

function attempt(action::Function, watcher::Watcher)
    isnothing(watcher.thrown) || return true
    try
        # This is where a waiting Ctrl-C is thrown.
        return reenable_sigint(action) === true
    catch thrown
        watcher.thrown = Some{Any}(thrown)
        return true
    end
end

function on_progress(data::Ptr{Cvoid}, lower::Cdouble, upper::Cdouble, steps::UInt64)::Int32
    watcher = unsafe_pointer_to_objref(data)::Watcher
    return attempt(watcher) do
        isnothing(watcher.progress) || return watcher.progress((; lower, upper, steps = Int(steps)))
        time() >= watcher.notice_due && give_notice(watcher, lower, upper)
        return false
    end
end

function on_log(data::Ptr{Cvoid}, line::Cstring)
    watcher = unsafe_pointer_to_objref(data)::Watcher
    attempt(() -> watcher.log(watcher.reword(unsafe_string(line))), watcher)
    return nothing
end

function rethrow_kept(watcher::Watcher)
    thrown, watcher.thrown = watcher.thrown, nothing
    isnothing(thrown) || throw(something(thrown))
    return nothing
end

"A covariance given as a function of two variables, and the last thing that it threw, on any thread."
mutable struct Entries
    const covariance::Any
    @atomic thrown::Union{Nothing,Some{Any}}
end

function fill_block!(block::Matrix{Float64}, covariance::F, rows::Vector{Csize_t}, columns::Vector{Csize_t}) where {F}
    for (b, j) in enumerate(columns), (a, i) in enumerate(rows)
        block[a, b] = covariance(Int(i) + 1, Int(j) + 1)
    end
    return nothing
end

function on_block(data::Ptr{Cvoid}, height::Csize_t, rows::Ptr{Csize_t}, width::Csize_t, columns::Ptr{Csize_t},
    out::Ptr{Cdouble})::Int32
    entries = unsafe_pointer_to_objref(data)::Entries
    try
        block = unsafe_wrap(Array, out, (Int(height), Int(width)))
        fill_block!(block, entries.covariance, unsafe_wrap(Array, rows, height), unsafe_wrap(Array, columns, width))
        return 0
    catch thrown
        @atomic entries.thrown = Some{Any}(thrown)
        return 1
    end
end

function rethrow_kept(code::Int32, entries::Union{Nothing,Entries})
    thrown = code == ERROR_CALLBACK && !isnothing(entries) ? (@atomic entries.thrown) : nothing
    isnothing(thrown) || throw(something(thrown))
    return nothing
end
