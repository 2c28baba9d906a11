\name{subset_entropy}
\alias{subset_entropy}
\title{The Entropy of Another Subset}
\description{
Evaluates a subset of your own, such as today's network, on the problem of a result. Constraints play no part.
}
\usage{subset_entropy(result, subset)}
\arguments{
\item{result}{a result of \code{\link{augfact}}.}
\item{subset}{names, positions or a logical vector. For a design it may repeat a candidate.}
}
\value{
The log determinant, or \code{-Inf} if the subset is singular. It is an error if every subset of that size is.
}
\examples{
best <- augfact(cor(mtcars), 3)
best$entropy - subset_entropy(best, c("mpg", "hp", "wt"))
}
\keyword{design}
