\name{last_result}
\alias{last_result}
\title{The Result of an Interrupted Run}
\description{
An interrupt, or an error in \code{progress} or \code{log}, leaves \code{\link{augfact}} without a value. The work is
not lost: this gives the best subset that it had found, and a true bound.
}
\usage{last_result()}
\value{The result of the last call of \code{\link{augfact}}, or \code{NULL} if that call had none.}
\examples{
# In a script, go on with what there is after Ctrl-C
best <- tryCatch(augfact(cor(mtcars), 4), interrupt = function(signal) last_result())
}
\keyword{design}
