"What the package knows of an instance beside its handle."
Base.@kwdef struct Description
    origin::String
    # The library holds a pointer to this for as long as the instance or one of its solvers lives.
    entries::Union{Nothing,Entries} = nothing
    numbering::Numbering
    criterion::Criterion = CRITERION_ENTROPY
    # Of the base, for a model: the sites or rows that it was made from, further ones included.
    base_count::Int = numbering.count
    is_model::Bool = false
end

"""
    Instance(covariance, s; model...)

A checked copy of a covariance, which is any `AbstractMatrix`, and a subset size. The keywords are those of
[`AugFact.Roles`](@ref). Any number of threads may call it at once.

Its fields `n` and `s` may be read. `n` counts the library's variables, which are your candidates unless some are
`observed` or have `repeats`: see [`variables_of`](@ref).

[`from_sites`](@ref), [`from_features`](@ref), [`from_samples`](@ref), [`from_function`](@ref) and
[`from_design`](@ref) make one without a matrix.
"""
mutable struct Instance
    handle::Handle
    const n::Int
    const s::Int
    const description::Description
    # The library's candidate of each variable, from 1.
    const owners::Union{UnitRange{Int},Vector{Int}}

    # `create` is a C constructor with all but its last argument given.
    global function new_instance(create::Function, description::Description; check::Function = check)
        out = Ref{Handle}(C_NULL)
        return guarded() do
            GC.@preserve description begin
                code = create(out)
                rethrow_kept(code, description.entries)
                check(code)
            end
            n, s = augfact_instance_n(out[]), augfact_instance_s(out[])
            finalizer(release, new(out[], n, s, description, read_owners(out[], description)))
        end
    end
end

function read_owners(handle::Handle, description::Description)
    n = Int(augfact_instance_n(handle))
    description.is_model || return 1:n
    owners = zeros(Csize_t, n)
    check(augfact_instance_candidate_of(handle, owners))
    return Int[owner + 1 for owner in owners]
end

function release(instance::Instance)
    handle, instance.handle = instance.handle, C_NULL
    return augfact_instance_free(handle)
end

# Passing the object to ccall, and not its handle, keeps the finalizer from running during the call.
Base.unsafe_convert(::Type{Handle}, instance::Instance) = instance.handle

# It never changes, and a copy of the handle would outlive the object that frees it.
Base.deepcopy_internal(instance::Instance, ::IdDict) = instance
Base.broadcastable(instance::Instance) = Ref(instance)

numbering(instance::Instance) = instance.description.numbering

"Gives the library's text about this instance, with candidates and variables named as the caller names them."
function rewording(instance::Instance)
    function recount(kind::Int32, index::Integer)
        kind == INDEX_CANDIDATE && return caller_index(numbering(instance), index)
        kind == INDEX_VARIABLE && index <= instance.n || return index
        return caller_index(numbering(instance), instance.owners[Int(index)])
    end
    instance.description.is_model && return text -> from_one(text, recount)
    # Without a model, the caller knows only variables.
    return text -> replace(from_one(text), r"\bcandidate(?= \d)" => "variable")
end

function check(code::Int32, instance::Instance)
    code == OK && return nothing
    rethrow_kept(code, instance.description.entries)
    return check(code, rewording(instance))
end

checked(call::Function, instance::Instance) = guarded(() -> check(call(), instance))

"""
    with_s(instance, s)

An instance with another subset size, which shares the data and their checks.
"""
function with_s(instance::Instance, s::Integer)
    check_picks(instance.n, s, instance.description.is_model)
    return new_instance(out -> augfact_instance_with_s(instance, s, out), instance.description)
end

"""
    candidate_of(instance) -> Vector{Int}

For each of the `n` variables, the index of the candidate that it stands for. See [`variables_of`](@ref).
"""
candidate_of(instance::Instance) = collect(numbering(instance).indices[instance.owners])

"""
    variables_of(instance, subset) -> Vector{Int}

Subsets and constraints always name the rows of your own data, or its groups. Points, states and cuts have an entry for
each *variable* of the library: none for a row that is `observed`, and several for one with `repeats`. This gives a
subset's variables, where a candidate that is named twice takes its first two.
"""
variables_of(instance::Instance, subset) = Int[variable + 1 for variable in variable_array(instance, subset)]

function variable_array(instance::Instance, subset)
    chosen = candidates(numbering(instance), "a subset", positions("a subset", subset, numbering(instance)))
    variables = similar(chosen)
    code = augfact_instance_variables_of(instance, length(chosen), chosen, variables)
    check_argument(code, rewording(instance))
    return variables
end

"The `s` entries that C takes for a subset."
function subset_array(instance::Instance, subset)
    variables = variable_array(instance, subset)
    lacking = instance.s - length(variables)
    if lacking < 0 || (lacking > 0 && augfact_instance_at_most(instance) == 0)
        throw(DimensionMismatch("a subset must hold $(instance.s) values, not $(length(variables)): " *
                                "AugFact.value takes any number"))
    end
    return [variables; fill(typemax(Csize_t), lacking)]
end
