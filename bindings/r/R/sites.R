# Coordinates and kernels.

# The Earth's mean radius in kilometres.
earth_radius <- 6371.0088

site_matrix <- function(sites, data, lonlat) {
  if (is.null(sites)) {
    if (lonlat) refuse("lonlat describes sites, and none are given")
    return(NULL)
  }
  if (inherits(sites, "formula")) {
    sites <- stats::model.frame(sites, data, na.action = stats::na.pass)
    rownames(sites) <- row_labels(data)
  }
  sites <- numeric_matrix(sites, "sites")
  if (lonlat) {
    if (ncol(sites) != 2) refuse("with lonlat, sites must have two columns: longitude, then latitude")
    if (identical(tolower(substr(colnames(sites), 1, 3)), c("lat", "lon"))) {
      refuse("with lonlat, longitude comes first: swap the columns of sites")
    }
    wrong <- which(abs(sites[, 2]) > 90)
    if (length(wrong) > 0) {
      refuse("site ", described(wrong[1], rownames(sites)), " has the latitude ", sites[wrong[1], 2],
             ": give a longitude, then a latitude from -90 to 90")
    }
  }
  sites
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
    lengths <- lengths[alignment(names(lengths), length(lengths), colnames(sites), ncol(sites), "length")]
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
