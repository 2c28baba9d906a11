\name{subset_value}
\alias{subset_value}
\alias{subset_entropy}
\alias{subset_variances}
\alias{design_values}
\title{Score Any Subset}
\description{
Scores a network or design of any size on the problem of a result, beside what is observed there. Constraints play no
part.
}
\usage{
subset_value(result, subset = result$subset)
subset_variances(result, subset = result$subset)
design_values(result, subset = result$subset)
subset_entropy(result, subset)
}
\arguments{
\item{result}{a result of \code{\link{augfact}}.}
\item{subset}{names, positions or a logical vector; runs and noisy readings may repeat. For sites or a design, also a
  data frame, whose rows need not be candidates.}
}
\value{
\code{subset_value} gives the criterion's value, or \code{-Inf} if the subset is singular or leaves the trend or the
parameters undetermined. \code{subset_entropy} is another name for it.

\code{subset_variances} gives the variance that is left at each target.

\code{design_values} gives four figures, scaled as by \code{eval.design} in the package AlgDesign. With \eqn{p} terms
and \eqn{M} the information matrix divided by the number of runs, \code{D} is \eqn{\det(M)^{1/p}}{det(M)^(1/p)} and
\code{A} is the trace of \eqn{M^{-1}}{M^-1} over \eqn{p}. \code{I} is the mean of \eqn{x' M^{-1} x}{x' M^-1 x} over the
targets, and \code{G_efficiency} is \eqn{p} over its largest value.
}
\examples{
best <- augfact(cor(mtcars), 3)
best$value - subset_value(best, c("mpg", "hp", "wt"))

plan <- augfact(~ poly(dose, 2), 6, data.frame(dose = 0:4), repeats = Inf)
rbind(plan$design, design_values(plan, data.frame(dose = seq(0, 4, length.out = 6))))
}
\keyword{design}
