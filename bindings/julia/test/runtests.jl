using AugFact
using LinearAlgebra
using SparseArrays
using Test

include("support.jl")

@testset "AugFact" begin
    @testset "$name" for name in ("header", "calls", "inputs", "runs", "constraints", "sources", "threads", "manual")
        include("$name.jl")
    end
end
