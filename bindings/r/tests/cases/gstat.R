# Kriging variances against gstat's, on the Meuse flood plain.

if (requireNamespace("gstat", quietly = TRUE) && requireNamespace("sp", quietly = TRUE)) {
  utils::data("meuse", "meuse.grid", package = "sp", envir = environment())
  grid <- meuse.grid[seq(1, nrow(meuse.grid), by = 10), ]

  compare <- function(kernel, model, trend, formula, ...) {
    found <- augfact(s = 5, sites = ~ x + y, data = grid, kernel = kernel, length = 900, variance = 0.59, nugget = 0.05,
                     criterion = "variance", observed = meuse, trend = trend, search = "greedy")
    columns <- c("x", "y", "dist", "ffreq")
    network <- cbind(rbind(meuse[columns], as.data.frame(found)[columns]), z = 0)
    theirs <- gstat::krige(formula, ~ x + y, network, grid, model, debug.level = 0, ...)$var1.var
    stopifnot(max(abs(subset_variances(found) - theirs)) < 1e-7, abs(found$variance - mean(theirs)) < 1e-7)
  }
  spherical <- gstat::vgm(0.59, "Sph", 900, 0.05)

  test("simple kriging agrees with gstat", compare("spherical", spherical, NULL, z ~ 1, beta = 0))
  test("ordinary kriging agrees with gstat", compare("spherical", spherical, "constant", z ~ 1))

  test("universal kriging agrees with gstat, in metres and with covariates", {
    compare("spherical", spherical, "linear", z ~ I(x / 1000 - 180) + I(y / 1000 - 331))
    compare("spherical", spherical, ~ sqrt(dist) + ffreq, z ~ sqrt(dist) + ffreq)
  })

  test("the other kernels are gstat's, with the ranges that the help gives", {
    compare("exponential", gstat::vgm(0.59, "Exp", 900, 0.05), "constant", z ~ 1)
    compare("gaussian", gstat::vgm(0.59, "Gau", 900 * sqrt(2), 0.05), "constant", z ~ 1)
    compare("matern32", gstat::vgm(0.59, "Mat", 900 / sqrt(3), 0.05, kappa = 1.5), "constant", z ~ 1)
    compare("matern52", gstat::vgm(0.59, "Mat", 900 / sqrt(5), 0.05, kappa = 2.5), "constant", z ~ 1)
  })
} else {
  test("gstat is installed in CI", stopifnot(!nzchar(Sys.getenv("CI"))))
  cat("SKIPPED: gstat is not installed, so the variances were not compared with it\n")
}
