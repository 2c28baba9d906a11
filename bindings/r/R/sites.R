# Coordinates and kernels.

# `coding` is that of `sites`, if it is a formula.
candidate_sites <- function(sites, coding, data, lonlat) {
  if (is.null(sites)) {
    if (lonlat) refuse("lonlat describes sites, and none are given")
    return(NULL)
  }
  if (!is.null(coding)) {
    sites <- coordinates_of(coding)
    rownames(sites) <- row_labels(data)
  }
  sites <- finite_matrix(sites, "sites")
  if (lonlat) {
    if (ncol(sites) != 2) refuse("with lonlat, sites must have two columns: longitude, then latitude")
    check_longitude_first(colnames(sites), "sites")
    # A kernel function takes the degrees as they are, so the library would not see them otherwise.
    as_points(sites, lonlat, "sites")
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

all_sites <- function(problem) {
  if (problem$kind == "design") problem$sites else rbind(problem$sites, problem[["further"]])
}

points_of <- function(problem) as_points(all_sites(problem), problem$lonlat, "sites")

# A column for each site. On the globe they are points in space.
as_points <- function(sites, lonlat, what) {
  if (!lonlat) return(t(sites))
  rows <- list(labels = rownames(sites))
  checked(.Call(C_sites_from_lonlat, t(sites)), list(variable = rows, place = rows), paste0("in ", what, ", "))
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
  sites <- all_sites(problem)
  function(rows, columns) {
    block <- as.matrix(problem$kernel(sites[rows, , drop = FALSE], sites[columns, , drop = FALSE]))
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
  variables <- seq_len(variable_count(problem))
  groups <- split(variables, (variables - 1L) %/% 32L)
  unlist(lapply(groups, function(group) diag(matrix(block(group, group), length(group)))), use.names = FALSE)
}
