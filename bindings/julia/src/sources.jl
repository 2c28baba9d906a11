# Instances that never form the n × n matrix.

"The Earth's mean radius in kilometres."
const EARTH_RADIUS = 6371.0088

"Longitudes and latitudes as points in space. Distance along the chord keeps every kernel semidefinite."
function on_globe(degrees::Matrix{Float64})
    size(degrees, 1) == 2 || throw(DimensionMismatch("with lonlat, a site is a longitude and a latitude"))
    points = Matrix{Float64}(undef, 3, size(degrees, 2))
    for (i, (longitude, latitude)) in enumerate(eachcol(degrees))
        isfinite(longitude) && abs(latitude) <= 90 || throw(ArgumentError(
            "site $i is at ($longitude, $latitude): give a longitude, then a latitude from -90 to 90"))
        ring = cosd(latitude)
        points[:, i] .= EARTH_RADIUS .* (ring * cosd(longitude), ring * sind(longitude), sind(latitude))
    end
    return points
end

function coordinates(sites::AbstractVecOrMat, lonlat::Bool)
    points = by_column("the sites", sites)
    return lonlat ? on_globe(points) : points
end
