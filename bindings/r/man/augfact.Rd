\name{augfact}
\alias{augfact}
\alias{augfact-package}
\title{Choose the Most Informative Sites, Variables or Runs}
\description{
Chooses \code{s} candidates so that the log determinant of their covariance, their \emph{entropy}, is largest. With a
formula it finds a D-optimal design. It proves that no other subset is better or, if it is stopped first, bounds how
much better one can be.
}
\usage{
augfact(x = NULL, s, data = NULL, sites = NULL, features = NULL, samples = NULL,
        kernel = NULL, length = NULL, variance = NULL, nugget = NULL,
        lonlat = FALSE, prior = NULL, repeats = NULL,
        keep = NULL, exclude = NULL, constraints = NULL, conflicts = NULL,
        spacing = NULL, search = NULL, time_limit = Inf, threads = 1,
        log = FALSE, progress = NULL, control = list())
}
\arguments{
\item{x}{a covariance, as a matrix or a data frame; or the \code{\link[stats]{formula}} of a linear model, whose
  response is ignored. Leave it out to give \code{sites}, \code{features} or \code{samples} instead.}
\item{s}{how many to choose.}
\item{data}{a data frame with a row for each candidate. Formulas in \code{x}, \code{sites} and \code{constraints} find
  their variables here.}
\item{sites}{coordinates: a matrix or data frame with a row for each site, or a formula such as \code{~ lon + lat}.
  Beside \code{x}, \code{features} or \code{samples} they serve only \code{spacing} and the plot.}
\item{features}{a matrix with a row for each variable. The covariance is \code{tcrossprod(features)}.}
\item{samples}{a matrix or data frame with a column for each variable. The covariance is \code{cov(samples)}.}
\item{kernel}{for sites: \code{"exponential"}, \code{"matern32"} (the default), \code{"matern52"} or \code{"gaussian"};
  or a function of two matrices of sites that gives the covariance of each row of the first with each row of
  the second.}
\item{length}{for a named kernel: what the coordinates are divided by. One number, or one for each coordinate.}
\item{variance}{for a named kernel: the variance at a site, without the nugget. The default is 1.}
\item{nugget}{added to every variance, as for measurement error. The default is 0. Not for a formula.}
\item{lonlat}{whether \code{sites} are longitude and latitude, in degrees and in that order. \code{length} and
  \code{spacing} are then kilometres along the chord through the globe.}
\item{prior}{for a formula: a matrix that is added to the information matrix: a prior precision, in the
  basis of the candidates' model matrix.}
\item{repeats}{for a formula: how often a candidate may be chosen. The default is 1, and \code{Inf} is allowed.}
\item{keep, exclude}{candidates that must, and must not, be chosen: names, positions or a logical vector.}
\item{constraints}{a \code{\link{constraint}}, or a list of them.}
\item{conflicts}{pairs that must not both be chosen, by name or position: a list, or a matrix or data frame of
  two columns.}
\item{spacing}{the least distance between two chosen sites, unless both are in \code{keep}.}
\item{search}{\code{"best"}, \code{"greedy"}, \code{"local"} or \code{"sampling"} runs that heuristic alone, and gives
  no bound.}
\item{time_limit}{seconds after which the run stops, with the best subset so far and a true bound.}
\item{threads}{how many to use; 0 is one for each core. It must be 1 with a kernel function.}
\item{log}{\code{TRUE} prints what the run is doing. A function gets each line instead.}
\item{progress}{a function of \code{lower}, \code{upper} and \code{steps}, which is called a few times a second. If it
  gives \code{TRUE}, the run stops.}
\item{control}{a list of rarer options: see below.}
}
\details{
A proof can take exponential time, so give a large problem a \code{time_limit}. An interrupt stops a run as it stops
any R code; \code{\link{last_result}} then has the best subset so far.

With \eqn{r} the distance after division by \code{length}, the named kernels are \eqn{e^{-r}}{exp(-r)},
\eqn{(1 + \sqrt{3} r) e^{-\sqrt{3} r}}{(1 + sqrt(3) r) exp(-sqrt(3) r)},
\eqn{(1 + \sqrt{5} r + 5 r^2 / 3) e^{-\sqrt{5} r}}{(1 + sqrt(5) r + 5 r^2 / 3) exp(-sqrt(5) r)} and
\eqn{e^{-r^2 / 2}}{exp(-r^2 / 2)}. Large problems from sites, features, samples or a formula never form the matrix of
all pairs.

With a formula, the entropy is the log determinant of \code{prior + crossprod(X)}, where \code{X} is the chosen rows of
the candidates' \code{\link[stats]{model.matrix}}.
}
\section{Names}{
The candidates are named by the covariance's row or column names, the column names of \code{samples}, or the row names
of \code{features}, \code{sites} or \code{data}. A number is always a position, and a string always a name.

Anything with an entry for each candidate is matched by name if it has their names, in any order. It is read by
position if it has none of them, and is refused if it has only some. Positions are those of \code{x}, \code{features} or
\code{samples}, even where \code{data} is in another order: use a formula to take a constraint from \code{data}.
}
\section{Control}{
\describe{
\item{\code{tolerance}}{the gap at which a subset counts as proven; 1e-6.}
\item{\code{node_limit}, \code{iteration_limit}}{limits on the work, which unlike time repeat exactly.}
\item{\code{seed}}{of the heuristics; 0. R's own generator is not used.}
\item{\code{incumbent}}{a subset to start from.}
\item{\code{lower}}{the entropy below which a subset is of no use.}
\item{\code{heuristics}}{\code{FALSE} leaves them out of the proof.}
\item{\code{bound}}{\code{"auto"} (the default), \code{"aug_fact"}, \code{"fact"}, \code{"ddf_r"}, \code{"linx"},
  \code{"mix_lf"}, \code{"fact_complement"}, \code{"aug_fact_complement"}, \code{"aug_fact_diagonal"},
  \code{"linx_double"} or \code{"linx_block"}.}
\item{\code{block_size}}{of \code{"linx_block"}; by default it chooses.}
\item{\code{t}}{the shift of \code{"aug_fact"} and \code{"ddf_r"}; by default the best.}
\item{\code{method}}{how a bound is maximised: \code{"newton"} (the default) or \code{"frank_wolfe"}.}
}
}
\section{Errors}{
Bad input is an error of class \code{"augfact_error"}. Its \code{code} names the kind of cause, such as
\code{"argument"}, \code{"not_finite"}, \code{"not_symmetric"}, \code{"not_semidefinite"} or \code{"rank"}. Constraints
that no subset meets give a warning, and a result with an empty \code{subset}.
}
\value{
A list of class \code{"augfact"}, with \code{\link[=plot.augfact]{print and plot}} methods. It is true
  whatever the outcome.
\item{subset, names}{the chosen positions, ascending, and their names if they have any. A repeated run occurs
  repeatedly.}
\item{chosen}{those rows of \code{data}, or else of \code{sites}.}
\item{entropy}{their log determinant, in natural logarithms.}
\item{upper, gap}{no allowed subset has an entropy above \code{upper}; \code{gap} is \code{upper - entropy}.}
\item{efficiency}{\code{exp(-gap / s)}. For a formula, the columns of the model matrix take the place of \code{s}, and
  this is a lower bound on the D-efficiency.}
\item{proven}{whether the gap is within the tolerance.}
\item{outcome, reason}{\code{"done"}, \code{"infeasible"}, \code{"cutoff"}, \code{"time_limit"}, \code{"node_limit"},
  \code{"iteration_limit"}, \code{"interrupted"} or \code{"stalled"}; and its cause and remedy in a sentence.}
\item{nodes, evaluations, bound}{the work done, and the bound that did it.}
\item{history}{a data frame of \code{seconds}, \code{lower} and \code{upper} during the run.}
\item{s, problem}{the input, for the methods.}
}
\references{
Yongchun Li, \emph{The Augmented Factorization Bound for Maximum-Entropy Sampling}, arXiv 2410.10078.
}
\seealso{\code{\link{constraint}}, \code{\link{subset_entropy}}, \code{\link{plot.augfact}}}
\examples{
# The four measurements of a car with the most entropy
augfact(cor(mtcars), 4)

# Five monitors, one of them in Ohio, at least one in each region
states <- data.frame(state.center, region = state.region, row.names = state.name)
network <- augfact(s = 5, sites = ~ x + y, data = states, lonlat = TRUE,
                   length = 1000, nugget = 0.05, keep = "Ohio",
                   constraints = constraint(~ region, lower = 1))
network
plot(network)

# Six runs for a quadratic
augfact(~ dose + I(dose^2), 6, data.frame(dose = 0:4), repeats = 3)
}
\keyword{design}
\keyword{spatial}
\keyword{optimize}
