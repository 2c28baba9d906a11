\name{constraint}
\alias{constraint}
\alias{print.augfact_constraint}
\title{Budgets and Quotas}
\description{
Requires that the coefficients of the chosen candidates sum to something from \code{lower} to \code{upper}.
}
\usage{
constraint(coefficients, lower = -Inf, upper = Inf)

\method{print}{augfact_constraint}(x, \dots)
}
\arguments{
\item{coefficients}{one of:
  \itemize{
  \item a number for each candidate, such as its cost;
  \item a logical vector, to count the chosen among those that are \code{TRUE};
  \item a factor or character vector, to count the chosen in each of its levels (\code{NA} is in none);
  \item a matrix with a column for each candidate, for one constraint in each row;
  \item a formula such as \code{~ cost} or \code{~ height > 500}, whose right side is evaluated as ordinary R
    code in the \code{data} of \code{\link{augfact}} and gives one of those. With groups it must give an entry for
    each group, as \code{~ tapply(cost, mast, sum)} does.
  }}
\item{lower, upper}{the limits. For levels or the rows of a matrix: one for all, one for each, or a named vector for
  those that it names.}
\item{x}{a constraint.}
\item{\dots}{ignored.}
}
\details{
A sum may miss its limit by 1e-9 times the size of that limit or of the sum's largest term, so that 0.1 + 0.2 meets 0.3.
Messages call a constraint by its name in the list of \code{constraints}, if it has one.
}
\value{An object for the \code{constraints} of \code{\link{augfact}}.}
\examples{
stations <- data.frame(km = c(0, 1, 3, 4, 7, 8, 10), cost = c(5, 1, 2, 1, 3, 1, 6),
                       bank = c("left", "right", "left", "right", "left", "right", "left"))
augfact(s = 3, sites = ~ km, data = stations, length = 4, constraints = list(
  budget = constraint(~ cost, upper = 8),
  banks = constraint(~ bank, lower = c(left = 2))
))
}
\keyword{design}
