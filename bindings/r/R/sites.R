# Coordinates and kernels.

# The Earth's mean radius in kilometres.
earth_radius <- 6371.0088

site_matrix <- function(sites, data, lonlat) {
  if (is.null(sites)) {
    if (lonlat) refuse("lonlat describes sites, and none are given")
    return(NULL)
  }
  if (inherits(sites, "formula")) {
    coding <- new_coding(sites, data, "sites")
    sites <- coordinates_of(coding$frame, coding, "sites")
    rownames(sites) <- row_labels(data)
  }
  sites <- numeric_matrix(sites, "sites")
  if (lonlat) {
    if (ncol(sites) != 2) refuse("with lonlat, sites must have two columns: longitude, then latitude")
    check_longitude_first(colnames(sites), "sites")
    wrong <- which(abs(sites[, 2]) > 90)
    if (length(wrong) > 0) {
      refuse("site ", described(wrong[1], rownames(sites)), " has the latitude ", sites[wrong[1], 2],
             ": give a longitude, then a latitude from -90 to 90")
    }
  }
  sites
}

check_longitude_first <- function(names, what) {
  if (is.null(names)) return()
  if (axis_of(names[1]) == "latitude" || axis_of(names[2]) == "longitude") {
    refuse("with lonlat, longitude comes first, but the columns of ", what, " are ", quoted(names[1]), " and then ",
           quoted(names[2]), ": swap them")
  }
}

# What the name of a column says that it holds. The stronger hints come first, since merge() makes names like "lon.y".
axis_of <- function(name) {
  spaced <- gsub("([a-z])([A-Z])", "\\1 \\2", name)
  words <- strsplit(tolower(spaced), "[^a-z0-9]+")[[1]]
  hints <- c(latitude = "^lat|latitud|lat$", longitude = "^lon|longitud|lon$|^lng$",
             latitude = "^y$|^ycoord|^north", longitude = "^x$|^xcoord|^east")
  found <- vapply(hints, function(hint) any(grepl(hint, words)), NA)
  # A name such as "lonlat1" says both, and so nothing.
  if (!any(found) || all(found[1:2])) "unknown" else names(hints)[found][1]
}

# A column for each site. On the globe they are points in space: distance along the chord keeps every kernel
# semidefinite.
points_of <- function(problem) {
  if (!problem$lonlat) return(t(problem$sites))
  longitude <- problem$sites[, 1] / 180
  latitude <- problem$sites[, 2] / 180
  earth_radius * rbind(cospi(latitude) * cospi(longitude), cospi(latitude) * sinpi(longitude), sinpi(latitude))
}

sites_problem <- function(sites, given, lonlat) {
  lengths <- given[["length"]]
  if (!is.numeric(lengths)) refuse("sites need a length, the distance over which their correlation falls")
  if (length(lengths) == 1) {
    lengths <- rep(lengths, if (lonlat) 3 else ncol(sites))
  } else if (lonlat) {
    refuse("with lonlat, length must be one number")
  } else {
    lengths <- aligned(lengths, column_set(sites), "length")
  }
  list(n = nrow(sites), labels = rownames(sites), lengths = as.double(lengths),
       kernel = code_of("KERNEL", given[["kernel"]] %||% "matern32", "kernel"),
       variance = one_number(given[["variance"]] %||% 1, "variance"))
}

# The covariance of two sets of positions, from the user's function.
kernel_block <- function(problem) {
  function(rows, columns) {
    block <- as.matrix(problem$kernel(problem$sites[rows, , drop = FALSE], problem$sites[columns, , drop = FALSE]))
    # A function that drops dimensions gives a single row as a vector, which is one column here.
    fits <- identical(dim(block), c(length(rows), length(columns))) ||
      (length(rows) == 1 && identical(dim(block), c(length(columns), 1L)))
    if (!is.numeric(block) || !fits) {
      refuse("kernel(X, Y) must give a numeric matrix with a row for each row of X and a column for each row of Y",
             code = "callback")
    }
    as.double(block) + problem$nugget * as.double(outer(rows, columns, "=="))
  }
}

# In groups, since a call costs far more than an entry.
kernel_variances <- function(problem) {
  block <- kernel_block(problem)
  groups <- split(seq_len(problem$n), (seq_len(problem$n) - 1L) %/% 32L)
  unlist(lapply(groups, function(group) diag(matrix(block(group, group), length(group)))), use.names = FALSE)
}
