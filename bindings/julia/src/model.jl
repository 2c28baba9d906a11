# Hands a model's roles to the library, which checks them and makes the instance.

"""
The instance that a constructor returns. `create(s, out)` is the C constructor of its base, which has `count` variables.
"""
function build(create::Function, s::Integer, roles::Roles, layout::Layout; origin::String, count::Int = layout.own,
    entries::Union{Nothing,Entries} = nothing, check::Function = check)
    plain = Description(; origin, entries, numbering = Numbering(count))
    # The library has advice of its own for a design with too few rows.
    check_picks(layout.own, s, !is_plain(roles) || layout.is_design)
    is_plain(roles) && return warned(new_instance(out -> create(s, out), plain; check))
    # A base's own size plays no part, but it must not be refused for its rank.
    base = new_instance(out -> create(layout.is_design ? count : 1, out), plain; check)
    model = Ref{Handle}(C_NULL)
    try
        checked(() -> augfact_model_new(base, model), base)
        return warned(from_model(model[], plain, s, roles, layout))
    finally
        augfact_model_free(model[])
        finalize(base)
    end
end

function warned(instance::Instance)
    warning = GC.@preserve instance unsafe_string(augfact_instance_warning(instance))
    isempty(warning) || @warn rewording(instance)(warning)
    return instance
end

function from_model(model::Handle, base::Description, s::Integer, roles::Roles, layout::Layout)
    criterion, candidates = criterion_of(roles, layout), Candidates(roles.groups, layout)
    (; numbering) = candidates
    check_role(code::Int32) = check(code, rewording(numbering, INDEX_CANDIDATE))
    # For an array with an entry for each candidate, from which those of the observed were left out.
    check_each(code::Int32) = check(code, rewording(numbering, INDEX_CANDIDATE, INDEX_PLACE))

    check_role(augfact_model_set_criterion(model, Int32(criterion)))
    check_role(set_observed(model, layout.observed, roles.observed_noise))
    check_each(set_candidates(model, candidates, roles.noise))
    check_targets = isnothing(layout.targets) ? check_each : check_role
    check_targets(set_targets(model, layout.targets, roles.weights, candidates))
    warn_of_idle_targets(roles, layout)
    isnothing(layout.trend) || check_role(augfact_model_set_trend(model, size(layout.trend, 1), layout.trend))
    isnothing(roles.repeats) || check_role(augfact_model_set_repeats(model, most_repeats(roles.repeats, numbering)))
    check_role(augfact_model_set_at_most(model, something(roles.at_most, false)))

    description = Description(; base.origin, base.entries, base.base_count, numbering, criterion, is_model = true)
    return new_instance(out -> augfact_instance_from_model(model, s, out), description; check = check_role)
end

"A criterion that is named gets no warning, since the targets then serve `variances`."
function warn_of_idle_targets(roles::Roles, layout::Layout)
    has_targets = !isnothing(roles.targets) || !isnothing(roles.weights)
    has_targets && isnothing(roles.criterion) || return nothing
    default = layout.is_design ? ":D" : ":entropy"
    wanted = layout.is_design ? ":I" : ":variance"
    @warn "targets and weights play no part in the choice under the default criterion: give criterion = $wanted to " *
          "choose for them, or $default to have them only in the variances"
    return nothing
end

function set_observed(model::Handle, observed::Vector{Int}, noise)
    if isempty(observed)
        isnothing(noise) || noise isa Real || isempty(noise) || throw(ArgumentError("observed_noise needs observed"))
        return OK
    end
    variances = isnothing(noise) ? C_NULL : one_or_each("observed_noise", noise, length(observed))
    return augfact_model_set_observed(model, length(observed), zero_based(observed), variances)
end

function set_candidates(model::Handle, candidates::Candidates, noise)
    (; numbering, members) = candidates
    starts = isnothing(members) ? C_NULL : Csize_t[0; cumsum(length.(members))]
    variables = isnothing(members) ? numbering.indices : collect(Int, Iterators.flatten(members))
    variances = isnothing(noise) ? C_NULL : reading_noise(noise, candidates)
    return augfact_model_set_candidates(model, length(numbering.indices), starts, zero_based(variables), variances)
end

function set_targets(model::Handle, targets::Union{Nothing,Vector{Int}}, weights, candidates::Candidates)
    isnothing(targets) && isnothing(weights) && return OK
    if isnothing(targets)
        isnothing(candidates.members) || throw(ArgumentError("with groups, weights needs targets"))
        (; count, indices) = candidates.numbering
        shares = one_or_each("weights", weights, count, indices)
        return augfact_model_set_targets(model, length(indices), zero_based(indices), shares)
    end
    shares = isnothing(weights) ? C_NULL : one_or_each("weights", weights, length(targets))
    return augfact_model_set_targets(model, length(targets), zero_based(targets), shares)
end
