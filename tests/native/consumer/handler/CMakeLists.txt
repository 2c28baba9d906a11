cmake_minimum_required(VERSION 3.19)
project(handler CXX)
set(CMAKE_CXX_STANDARD 17)

find_package(augfact REQUIRED COMPONENTS scip)
add_executable(app main.cpp)
target_link_libraries(app PRIVATE augfact::scip)
