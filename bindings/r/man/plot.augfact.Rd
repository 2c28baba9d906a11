\name{plot.augfact}
\alias{plot.augfact}
\alias{print.augfact}
\title{Print and Plot a Chosen Subset}
\description{
\code{print} shows the subset, its entropy and whether it is proven; if it is not, also why, and the bound.

\code{plot} marks the chosen candidates: on a map if there are sites, and among the variables of the formula for a
design. Otherwise it draws each variable's standard deviation, and what is left of it once the subset is observed.
}
\usage{
\method{plot}{augfact}(x, which = c("subset", "bounds"), \dots)

\method{print}{augfact}(x, digits = getOption("digits"), \dots)
}
\arguments{
\item{x}{a result of \code{\link{augfact}}.}
\item{which}{\code{"bounds"} draws the upper bound and the best entropy against time.}
\item{digits}{significant digits.}
\item{\dots}{graphical parameters such as \code{main}; or arguments for printing the data frame of chosen rows.}
}
\value{\code{x}, invisibly.}
\examples{
best <- augfact(cor(mtcars), 4)
plot(best, main = "Four measurements of a car")
plot(best, "bounds")
}
\keyword{hplot}
