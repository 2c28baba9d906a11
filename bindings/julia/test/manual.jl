@testset "the page's examples print what it says" begin
    page = read(joinpath(ROOT, "docs", "julia.md"), String)
    examples = collect(eachmatch(r"```julia\n(.*?)```(?:\n\n```text\n(.*?)```)?"s, page))
    @test length(examples) >= 4
    names = Module()
    for (code, expected) in examples
        printed = mktemp() do path, file
            redirect_stdout(file) do
                # As the REPL does, show the last value unless a semicolon follows it.
                value = include_string(names, code)
                isnothing(value) || endswith(code, ";\n") || println(repr("text/plain", value))
            end
            close(file)
            read(path, String)
        end
        @test printed == something(expected, "")
    end
end

@testset "the JuMP example parses" begin
    heads = Symbol[]
    walk(code -> push!(heads, code.head), Meta.parseall(read(joinpath(pkgdir(AugFact), "examples", "jump.jl"), String)))
    @test :function in heads && isdisjoint(heads, (:error, :incomplete))
end
