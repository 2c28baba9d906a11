\name{augfact}
\alias{augfact}
\alias{augfact-package}
\title{Choose the Most Informative Sites, Variables or Runs}
\description{
Chooses \code{s} candidates for a sensor network or an experimental design. It proves that no other subset is better
or, if it is stopped first, bounds how much better one can be.
}
\usage{
augfact(x = NULL, s, data = NULL, sites = NULL, features = NULL, samples = NULL,
        kernel = NULL, length = NULL, variance = NULL, nugget = NULL,
        lonlat = FALSE, prior = NULL, repeats = NULL,
        keep = NULL, exclude = NULL, constraints = NULL, conflicts = NULL,
        spacing = NULL, search = NULL, time_limit = Inf, threads = 1,
        log = FALSE, progress = NULL, control = list(),
        criterion = NULL, observed = NULL, observed_noise = NULL, noise = NULL,
        targets = NULL, weights = NULL, trend = NULL, at_most = FALSE,
        groups = NULL)
}
\arguments{
\item{x}{a covariance, as a matrix or a data frame; or the \code{\link[stats]{formula}} of a linear model, whose
  response is ignored. Leave it out to give \code{sites}, \code{features} or \code{samples} instead.}
\item{s}{how many to choose.}
\item{data}{a data frame with a row for each candidate. Formulas find their variables here.}
\item{sites}{coordinates: a matrix or data frame with a row for each site, or a formula such as \code{~ lon + lat}.
  Beside \code{x}, \code{features} or \code{samples} they serve only \code{spacing}, \code{trend} and the plot.}
\item{features}{a matrix with a row for each variable. The covariance is \code{tcrossprod(features)}.}
\item{samples}{a matrix or data frame with a column for each variable. The covariance is \code{cov(samples)}.}
\item{kernel}{for sites: \code{"exponential"}, \code{"matern32"} (the default), \code{"matern52"}, \code{"gaussian"} or
  \code{"spherical"}; or a function of two matrices of sites that gives the covariances between their rows.}
\item{length}{for a named kernel: what the coordinates are divided by. One number, or one for each coordinate.}
\item{variance}{for a named kernel: the variance at a site, without the nugget. The default is 1.}
\item{nugget}{added to every variance. Unlike \code{noise}, it is part of what is predicted. The default is 0.}
\item{lonlat}{whether \code{sites} are longitude and latitude, in degrees and in that order. \code{length} and
  \code{spacing} are then kilometres along the chord through the globe.}
\item{prior}{for a formula: a matrix that is added to the information matrix: a prior precision, in the
  basis of the candidates' model matrix.}
\item{repeats}{how often a run, or a noisy reading, may be chosen. The default is 1, and \code{Inf} is allowed.}
\item{keep, exclude}{candidates that must, and must not, be chosen: names, positions or a logical vector.}
\item{constraints}{a \code{\link{constraint}}, or a list of them.}
\item{conflicts}{pairs that must not both be chosen, by name or position: a list, or a matrix or data frame of
  two columns.}
\item{spacing}{the least distance from a chosen site to another, unless both are in \code{keep}, and to an observed one.}
\item{search}{\code{"best"}, \code{"greedy"}, \code{"local"} or \code{"sampling"} runs that heuristic alone, and gives
  no bound.}
\item{time_limit}{seconds after which the run stops, with the best subset so far and a true bound.}
\item{threads}{how many to use; 0 is one for each core. It must be 1 with a kernel function.}
\item{log}{\code{TRUE} prints what the run is doing. A function gets each line instead.}
\item{progress}{a function of \code{lower}, \code{upper} and \code{steps}, which is called a few times a second. If it
  gives \code{TRUE}, the run stops.}
\item{control}{a list of rarer options: see below.}
\item{criterion}{what is maximised: see below.}
\item{observed}{readings that exist already, and do not count towards \code{s}. For sites or a design, a data frame of
  further sites or earlier runs. Or else names, a logical vector or a formula for one, and these are then no
  candidates; positions serve only for a covariance, features or samples.}
\item{noise, observed_noise}{the variance of each reading's error. The default is 0, and 1 for a design.
  \code{noise} never applies to the observed.}
\item{targets, weights}{what is to be predicted, given as \code{observed} is, and how much each counts. The default
  is every candidate, equally.}
\item{trend}{an unknown mean: \code{"constant"} for ordinary kriging; for universal kriging \code{"linear"} in the
  sites (in space, with \code{lonlat}), a formula, a function of the matrix of sites, or a matrix of terms. Except
  with \code{"variance"}, the observed readings must determine it.}
\item{at_most}{whether fewer than \code{s} may be chosen, so that a budget decides how many.}
\item{groups}{readings that are chosen together: a list of each group's members, which may overlap, or each row's group
  as a vector or formula. \code{s}, constraints and the result then speak of groups, and \code{noise} is for each row
  or for each group.}
}
\details{
\code{noise}, \code{observed_noise}, \code{weights} and \code{repeats} are one number, one for each, or a formula such
as \code{~ error}, which looks in the data frame that it describes. The rows of \code{observed} and \code{targets} are
coded in the candidates' basis. A further site at a candidate's exact coordinates is that variable, nugget included.

The named kernels are the variogram models of the package gstat, with these ranges: \code{length} for Exp and Sph,
\code{length * sqrt(2)} for Gau, and \code{length / sqrt(2 * kappa)} for Mat with \code{kappa} 1.5 and 2.5. Large
problems from sites, features, samples or a formula never form the matrix of all pairs.

A proof can take exponential time, so give a large problem a \code{time_limit}. Without a limit, an interactive run says
after three seconds that it is working. An interrupt stops it, and \code{\link{last_result}} has the best so far.
}
\section{Criteria}{
\code{R} is the covariance of the chosen readings, given the observed ones. \code{M} is a design's information matrix,
with the prior and the earlier runs.
\describe{
\item{\code{"entropy"}, the default; \code{"D"}}{the log determinant of \code{R}, less the log of each noise; or of
  \code{M}.}
\item{\code{"variance"}; \code{"I"}}{minus the log of the mean variance of prediction at the targets.}
\item{\code{"inverse_trace"}; \code{"A"}}{minus the log of the trace of the inverse of \code{R}, or of \code{M}.}
\item{\code{"mutual"}}{twice the mutual information between the chosen candidates and the others. Not for a design.}
}
The letters are for designs alone.
}
\section{Names}{
The candidates are named by the covariance's row or column names, the column names of \code{samples}, or the row names
of \code{features}, \code{sites} or \code{data}. A number is always a position, and a string always a name.

Anything with an entry for each candidate is matched by name if it has their names, in any order, and is refused if it
has only some. Otherwise it is read by position, with a warning if it has other names. Positions are those of \code{x},
\code{features} or \code{samples}, observed variables included, even where \code{data} is in another order.
}
\section{Control}{
\describe{
\item{\code{tolerance}}{the gap at which a subset counts as proven; 1e-6.}
\item{\code{node_limit}, \code{iteration_limit}}{limits on the work, which unlike time repeat exactly.}
\item{\code{seed}}{of the heuristics; 0. R's own generator is not used.}
\item{\code{incumbent}}{a subset to start from.}
\item{\code{lower}}{the value below which a subset is of no use.}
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
A list of class \code{"augfact"}, with \code{\link[=plot.augfact]{plot, print, summary and as.data.frame}} methods. It is true
  whatever the outcome.
\item{subset, names}{the chosen positions, ascending, and their names if they have any. A repeated run occurs
  repeatedly.}
\item{chosen}{those rows of \code{data}, or else of \code{sites}.}
\item{criterion, value}{what was maximised, and the subset's value. \code{entropy} is another name for \code{value}.}
\item{variance}{for that criterion, the targets' mean variance.}
\item{design}{for a design, its \code{\link{design_values}}: D, A, I and the G-efficiency.}
\item{upper, gap}{no allowed subset has a value above \code{upper}; \code{gap} is \code{upper - value}.}
\item{efficiency}{a certified lower bound on the subset's efficiency against the best: \code{exp(-gap / k)}. \code{k}
  is 1 for a variance or a trace, the number of terms for D, and otherwise the number of readings.}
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
\seealso{\code{\link{constraint}}, \code{\link{subset_value}}, \code{\link{plot.augfact}}}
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

# Four runs to add to three, for the best predictions of a quadratic
augfact(~ poly(dose, 2), 4, data.frame(dose = 0:4), criterion = "I", repeats = Inf,
        observed = data.frame(dose = c(0, 0, 1)))
}
\keyword{design}
\keyword{spatial}
\keyword{optimize}
