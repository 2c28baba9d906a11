# The package's calls and codes against the C header.

const HEADER = replace(read(joinpath(ROOT, "include", "augfact.h"), String), r"/\*.*?\*/"s => "")
const C_TYPES = Dict("void" => Cvoid, "char*" => Cstring, "double" => Cdouble, "size_t" => Csize_t, "int8_t" => Int8,
    "int32_t" => Int32, "uint64_t" => UInt64, "augfact_error" => Int32, "augfact_instance" => Cvoid,
    "augfact_solver" => Cvoid)

function julia_type(spelling)
    bare = replace(spelling, r"\bconst\b|\s" => "")
    return endswith(bare, "*") && !haskey(C_TYPES, bare) ? Ptr{julia_type(chop(bare))} : C_TYPES[bare]
end

function header_signature(name)
    result, parameters = match(Regex("^(\\w[\\w ]*[ *])$name\\(([^;]*)\\);", "m"), HEADER)
    types = [match(r"^(.*?)\w+$"s, parameter)[1] for parameter in split(parameters, ",") if parameter != "void"]
    return julia_type.([result; types])
end

ccalls(_) = []
ccalls(code::Expr) = Meta.isexpr(code, :call) && code.args[1] == :ccall ? [code] : reduce(vcat, ccalls.(code.args); init = [])

as_pointer(type) = type <: Ref ? Ptr{eltype(type)} : type

@testset "every ccall has the header's types" begin
    files = readdir(joinpath(pkgdir(AugFact), "src"); join = true)
    calls = reduce(vcat, ccalls(Meta.parseall(read(file, String))) for file in files)
    @test length(calls) > 30
    for call in calls
        target, result, types = call.args[2:4]
        @test as_pointer.([eval(result), eval(types)...]) == header_signature(target.args[1].value)
    end
end

@testset "every code has the header's value" begin
    codes = Dict(Symbol(name) => parse(Int, value) for (name, value) in eachmatch(r"#define AUGFACT_(\w+) (-?\d+)", HEADER))
    for name in filter(name -> occursin(r"^[A-Z_]+$", string(name)), names(AugFact; all = true))
        @test Int(getfield(AugFact, name)) == codes[name]
    end
end
