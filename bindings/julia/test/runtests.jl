using AugFact
using LinearAlgebra
using SparseArrays
using Test

include("support.jl")

const FILES = ["header", "calls", "inputs", "runs", "constraints", "sources", "models", "threads", "manual"]

# Arguments pick among the files.
@testset "AugFact" begin
    @testset "$name" for name in (isempty(ARGS) ? FILES : ARGS)
        include("$name.jl")
    end
end
