# Designs, against published values and the plain definitions.

square <- expand.grid(x = -1:1, y = -1:1)
quadratic <- ~ (x + y)^2 + I(x^2) + I(y^2)

test("D- and A-optimal designs on the 3 x 3 grid have their known values", {
  for (k in 1:3) {
    runs <- c(6, 9, 12)[k]
    same(exp(augfact(quadratic, runs, square, repeats = Inf, criterion = "D")$value), c(256, 5184, 30320)[k])
    trace <- exp(-augfact(quadratic, runs, square, repeats = Inf, criterion = "A")$value)
    same(round(trace, 6), c(5, 2.138889, 1.527132)[k])
  }
})

test("the I-optimal design for the whole square has its known value", {
  # Three-point Gauss quadrature is exact for these terms.
  nodes <- sqrt(0.6) * square
  weights <- as.vector(outer(c(5, 8, 5), c(5, 8, 5)))
  best <- augfact(~ x + y + I(x^2) + I(y^2), 8, square, repeats = Inf, criterion = "I", targets = nodes,
                  weights = weights)
  same(round(best$variance, 6), 0.463889)
})

as_algdesign_scales <- function(rows, space) {
  moments <- crossprod(rows) / nrow(rows)
  leverages <- rowSums(space %*% solve(moments) * space)
  c(det(moments)^(1 / ncol(rows)), mean(diag(solve(moments))), mean(leverages), ncol(rows) / max(leverages))
}

test("a design reports D, A, I and G, and so does any other", {
  rows <- model.matrix(quadratic, square)
  best <- augfact(quadratic, 7, square, criterion = "I")
  same(best$design, as_algdesign_scales(rows[best$subset, ], rows))
  same(names(best$design), c("D", "A", "I", "G_efficiency"))
  same(design_values(best, c(1:9, 5, 5)), as_algdesign_scales(rows[c(1:9, 5, 5), ], rows))
  composite <- data.frame(y = c(-1, -1, 1, 1, 0, 0, -1.4, 1.4, 0, 0), x = c(-1, 1, -1, 1, -1.4, 1.4, 0, 0, 0, 0))
  same(design_values(best, composite), as_algdesign_scales(model.matrix(quadratic, composite), rows))
  same(subset_value(best, composite[1:5, ]), -Inf)
  refused(design_values(augfact(field, 2)), "design")
})

trials <- expand.grid(dose = c(0, 1, 2, 4), soil = c("sand", "clay", "loam"))
earlier <- data.frame(soil = "loam", yield = c(3, 8), dose = c(0.5, 4))

test("earlier runs are coded in the candidates' basis", {
  raw <- model.matrix(~ dose + I(dose^2) + soil, rbind(trials, earlier[names(trials)]))
  information <- function(x) crossprod(raw[c(x, 13:14), ])
  regular <- Filter(function(x) det(information(x)) > 1e-6, subsets_of(1:12, 4))
  # The variance of a prediction is the same in every basis.
  variance <- function(x) -log(mean(rowSums(raw[1:12, ] %*% solve(information(x)) * raw[1:12, ])))
  formulas <- list(yield ~ poly(dose, 2) + soil, ~ scale(dose) + I(dose^2) + C(soil, contr.sum),
                   ~ poly(dose, 2) + ordered(soil), ~ 0 + poly(dose, 2) + as.character(soil))
  for (formula in formulas) {
    is_best_of(augfact(formula, 4, trials, criterion = "I", observed = earlier), regular, variance)
  }

  best <- augfact(~ poly(dose, 2) + soil, 4, trials, observed = earlier[2, ])
  rows <- model.matrix(~ poly(dose, 2) + soil, trials)
  is_best_of(best, subsets_of(1:12, 4), function(x) log_det(crossprod(rows[c(x, 12), ])))
  contrasts <- options(contrasts = c("contr.sum", "contr.poly"))
  scored <- subset_value(best, as.data.frame(best))
  options(contrasts)
  same(scored, best$value)
})

test("earlier runs need only the columns of the formula's terms, and may hold a factor as numbers", {
  blocks <- data.frame(u = c(0, 1, 0, 1), block = factor(c(10, 10, 20, 20)), note = letters[1:4])
  best <- augfact(~ . - note, 2, blocks, observed = data.frame(block = 20, u = 3))
  rows <- rbind(model.matrix(~ u + block, blocks), c(1, 3, 1))
  is_best_of(best, subsets_of(1:4, 2), function(x) log_det(crossprod(rows[c(x, 5), ])))
})

test("runs that cannot be coded as the candidates are, are refused", {
  with_earlier <- function(formula, runs) augfact(formula, 4, trials, observed = runs)
  refused(with_earlier(~ I(dose - mean(dose)), earlier), "carried over")
  refused(with_earlier(~ dose + soil, transform(earlier, soil = "peat")), '"peat"')
  refused(with_earlier(~ factor(dose), earlier), '"0.5"')
  refused(with_earlier(~ dose, data.frame(dose = "1")), "character")
  dose <- 1:2
  refused(with_earlier(~ dose, earlier["soil"]), 'no column "dose"')
  own_basis <- crossprod(model.matrix(~ poly(dose, 1), earlier))
  warned(augfact(~ poly(dose, 1), 2, trials, prior = own_basis), "observed")
})

test("runs have their own variances and their own most repeats", {
  doses <- data.frame(u = 0:3, most = c(1, 3, 2, 1), spread = c(1, 0.5, 2, 4))
  rows <- model.matrix(~ u, doses) / sqrt(doses$spread)
  counts <- asplit(as.matrix(expand.grid(lapply(doses$most, seq, from = 0))), 1)
  designs <- Filter(function(x) length(x) == 4, lapply(counts, rep, x = 1:4))
  best <- augfact(~ u, 4, doses, criterion = "A", noise = ~ spread, repeats = ~ most, observed = data.frame(u = 5),
                  observed_noise = 8)
  is_best_of(best, designs, function(x) -log(sum(diag(solve(crossprod(rows[x, ]) + tcrossprod(c(1, 5)) / 8)))))
  same(subset_value(best, as.data.frame(best)), best$value)
})

test("blocks of runs are groups", {
  rows <- model.matrix(quadratic, square)
  block <- c(1, 2, 2, 3, 1, 4, 4, 3, 1)
  best <- augfact(quadratic, 3, square, groups = block)
  is_best_of(best, subsets_of(1:4, 3), function(x) log_det(crossprod(rows[block %in% x, ])))
  same(subset_value(best, as.data.frame(best)), best$value)
})
