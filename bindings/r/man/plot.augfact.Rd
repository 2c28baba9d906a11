\name{plot.augfact}
\alias{plot.augfact}
\alias{print.augfact}
\alias{summary.augfact}
\alias{print.summary.augfact}
\alias{as.data.frame.augfact}
\title{Show a Result}
\description{
\code{plot} draws the chosen sites over the variance that is left at the targets, or a design's runs among the
candidates. Without either it draws each variable's standard deviation, and what is left of it.

\code{print} shows the subset, its value and whether it is proven; if it is not, also why, and the bound.
\code{summary} has the mean and the largest variance at the targets, before the subset is added and after.

\code{as.data.frame} gives the chosen rows of \code{data} or \code{sites}, or else their positions and names. A repeated
run has a row for each time, and a group a row for each member.
}
\usage{
\method{plot}{augfact}(x, which = c("subset", "bounds"), \dots)
\method{print}{augfact}(x, digits = getOption("digits"), \dots)
\method{summary}{augfact}(object, \dots)
\method{as.data.frame}{augfact}(x, row.names = NULL, optional = FALSE, \dots)
}
\arguments{
\item{x, object}{a result of \code{\link{augfact}}.}
\item{which}{\code{"bounds"} draws the upper bound and the best value against time.}
\item{digits}{significant digits.}
\item{row.names, optional}{as for \code{\link{as.data.frame}}.}
\item{\dots}{graphical parameters such as \code{main}; or arguments for printing the chosen rows.}
}
\value{\code{plot} and \code{print} give \code{x}, invisibly.}
\examples{
best <- augfact(s = 3, sites = expand.grid(x = 1:6, y = 1:4), length = 3,
                criterion = "variance")
plot(best, main = "Three gauges")
summary(best)
}
\keyword{hplot}
