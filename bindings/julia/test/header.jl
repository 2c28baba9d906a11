# The package's calls and codes against the C header.

const HEADER = replace(read(joinpath(ROOT, "include", "augfact.h"), String), r"/\*.*?\*/"s => "")
const C_TYPES = Dict("void" => Cvoid, "char*" => Cstring, "double" => Cdouble, "size_t" => Csize_t, "int8_t" => Int8,
    "int32_t" => Int32, "uint64_t" => UInt64, "augfact_error" => Int32, "augfact_instance" => Cvoid,
    "augfact_solver" => Cvoid, "augfact_model" => Cvoid, "augfact_warm" => Cvoid)

function julia_type(spelling)
    bare = replace(spelling, r"\bconst\b|\s" => "")
    return endswith(bare, "*") && !haskey(C_TYPES, bare) ? Ptr{julia_type(chop(bare))} : C_TYPES[bare]
end

"`name => type` for each parameter of a C list, where a callback is a pointer."
function c_parameters(list)
    parameters = Any[]
    for parameter in split(replace(list, r"\w+ \(\*(\w+)\)\([^)]*\)" => s"void *\1"), ",")
        parameter == "void" && continue
        type, name = match(r"^(.*?)(\w+)$"s, strip(parameter))
        push!(parameters, Symbol(name) => julia_type(type))
    end
    return parameters
end

"The arguments of each use of a macro in a file of the package."
function uses(name, file)
    found = Any[]
    walk(Meta.parseall(read(joinpath(pkgdir(AugFact), "src", file), String))) do code
        code.head == :macrocall && code.args[1] == Symbol(name) && push!(found, code.args[3:end])
    end
    return found
end

type_of(code) = Core.eval(AugFact, code)

@testset "every function is declared, with the header's names and types" begin
    theirs, ours = Dict{Symbol,Any}(), Dict{Symbol,Any}()
    for (result, name, list) in eachmatch(r"^(\w[\w ]*[ *])(augfact_\w+)\(([^;]*)\);"m, HEADER)
        theirs[Symbol(name)] = Any[julia_type(result); c_parameters(list)]
    end
    for (declaration,) in uses("@declare", "library.jl")
        call, result = declaration.args
        parameters = Any[each.args[1] => type_of(each.args[2]) for each in call.args[2:end]]
        ours[call.args[1]] = Any[type_of(result); parameters]
    end
    @test length(theirs) > 50
    @testset "$name" for name in union(keys(theirs), keys(ours))
        @test get(ours, name, nothing) == get(theirs, name, nothing)
    end
end

@testset "every callback has the header's types" begin
    theirs, ours = Set{Any}(), Set{Any}()
    for (result, list) in eachmatch(r"(\w+) \(\*\w+\)\(([^)]*)\)", HEADER)
        push!(theirs, Any[julia_type(result); last.(c_parameters(list))])
    end
    for file in readdir(joinpath(pkgdir(AugFact), "src")), (_, result, types) in uses("@cfunction", file)
        push!(ours, Any[type_of(result), type_of(types)...])
    end
    @test ours == theirs
    @test !isempty(ours)
end

@testset "the codes are the header's" begin
    defined = eachmatch(r"#define AUGFACT_(\w+) (-?\d+)", HEADER)
    theirs = Set(Symbol(name) => parse(Int, value) for (name, value) in defined)
    ours = Set(name => Int(getfield(AugFact, name)) for (name, _) in theirs if isdefined(AugFact, name))
    @test isempty(setdiff(theirs, ours))
    @test (:BOUND_LINX => 4) in ours
end

@testset "the package has the library's version" begin
    @test pkgversion(AugFact) == AugFact.version()
end
