# Makes the expected values of the lifetime tests. In this folder, with survival 3 and jsonlite:
#
#     SILWATCH_REFERENCE=/path/to/reference Rscript expected.R
#
# made_up.json holds made-up lifetimes and their results. published.json holds results on the outside
# data sets. Their rows are not ours to copy, so each curve is reduced to sums.

library(survival)
library(jsonlite)

FAMILIES <- c(exponential = "exponential", weibull = "weibull", lognormal = "lognormal", normal = "gaussian")
tight <- survreg.control(rel.tolerance = 1e-13, maxiter = 200)

# Rows have lower, upper (Inf if running), entry and count.
rows <- function(lower, upper, entry = 0, count = 1, level = "all") {
  subset(data.frame(lower, upper, entry, count, level), count > 0)
}
events <- function(time, failed, ...) rows(time, ifelse(failed == 1, time, Inf), ...)
response <- function(d) Surv(ifelse(d$lower == 0, NA, d$lower), ifelse(is.finite(d$upper), d$upper, NA), type = "interval2")

# survreg has no late entry, so that likelihood is written out with R's own distribution functions.
log_likelihood <- function(d, family, location, spread) {
  p <- function(t) ifelse(t == 0, 0, ifelse(is.finite(t), psurvreg(t, location, spread, family), 1))
  own <- ifelse(d$lower == d$upper, dsurvreg(d$lower, location, spread, family), p(d$upper) - p(d$lower))
  sum(d$count * (log(own) - log1p(-p(d$entry))))
}
newton <- function(f, at, step = 1e-4) {
  unit <- diag(step, length(at))
  slope <- function(x) apply(unit, 1, function(h) (8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / (12 * step))
  at <- nlminb(at, function(x) -f(x))$par
  for (i in 1:5) at <- at - solve(optimHess(at, f, slope), slope(at))
  list(at = at, covariance = solve(-optimHess(at, f, slope, control = list(ndeps = rep(step, length(at))))), value = f(at))
}

fit <- function(d, family) {
  plain <- survreg(response(d) ~ 1, weights = d$count, dist = family, control = tight)
  result <- list(location = unname(coef(plain)), spread = plain$scale, se = sqrt(diag(vcov(plain))), loglik = plain$loglik[2])
  if (any(d$entry > 0)) {
    free <- family != "exponential"
    f <- function(x) log_likelihood(d, family, x[1] * plain$scale, if (free) exp(x[2]) else 1)
    best <- suppressWarnings(newton(f, c(result$location / plain$scale, if (free) log(plain$scale))))
    result <- list(location = best$at[1] * plain$scale, spread = if (free) exp(best$at[2]) else 1,
                   se = sqrt(diag(best$covariance)) * c(plain$scale, if (free) 1), loglik = best$value)
  } else {
    life <- predict(plain, data.frame(x = 1), type = "uquantile", p = c(0.1, 0.5), se.fit = TRUE)
    result$lives <- unname(cbind(c(life$fit), c(life$se.fit)))
    result$aic <- AIC(plain)
  }
  result$se <- I(unname(result$se))
  if (family == "weibull") {
    profile <- function(shape) {
      optimize(function(x) max(log_likelihood(d, family, x, 1 / shape), -1e9, na.rm = TRUE),
               result$location + c(-3, 4) / shape, maximum = TRUE, tol = 1e-10)$objective - result$loglik + qchisq(0.95, 1) / 2
    }
    ends <- exp(c(-3, 3) * result$se[2]) / result$spread
    result$shape_interval <- sapply(ends, function(end) uniroot(profile, sort(c(end, 1 / result$spread)), tol = 1e-10)$root)
  }
  result
}

# The score test of b = 0 in the hazard exp(a + b t), by numerical derivatives.
trend <- function(d, rate) {
  unit <- max(d$lower)
  f <- function(x) {
    cumulative <- function(t) exp(x[1]) * rate * t * (1 + (bt <- x[2] * t / unit) / 2 + bt^2 / 6 + bt^3 / 24)
    hidden <- log(-expm1(cumulative(d$lower) - cumulative(ifelse(is.finite(d$upper), d$upper, d$lower))))
    own <- ifelse(d$lower == d$upper, x[1] + x[2] * d$lower / unit, ifelse(is.finite(d$upper), hidden, 0))
    sum(d$count * (own - cumulative(d$lower) + cumulative(d$entry)))
  }
  (f(c(0, 1e-5)) - f(c(0, -1e-5))) / 2e-5 * sqrt(solve(-optimHess(c(0, 0), f))[2, 2])
}

study <- function(d, keep, families = FAMILIES) {
  result <- list(fits = lapply(families, function(family) fit(d, family)))
  result$trend <- trend(d, exp(-result$fits$exponential$location))
  has_levels <- length(unique(d$level)) > 1
  if (all(d$lower == d$upper | !is.finite(d$upper))) {
    each <- d[rep(seq_len(nrow(d)), d$count), ]
    each$entry <- pmin(each$entry, each$lower - 1e-3)  # a second failure on one day is at risk on that day
    spells <- with(each, Surv(entry, lower, is.finite(upper)))
    curve <- summary(survfit(spells ~ 1, conf.type = "log-log"))
    result$curve <- lapply(curve[c("time", "surv", "lower", "upper")], keep)
    if (has_levels && all(d$entry == 0)) {
      ranks <- survdiff(Surv(lower, is.finite(upper)) ~ level, each)
      result$level_test <- list(chisq = ranks$chisq, expected = ranks$exp)
    } else if (has_levels) {
      # survdiff has no late entry, so the risk sets are counted.
      times <- unique(each$upper[is.finite(each$upper)])
      tables <- lapply(times, function(t) with(subset(each, entry < t & t <= lower), list(
        n = c(table(factor(level, unique(d$level)))), d = c(table(factor(level[upper == t], unique(d$level)))))))
      excess <- Reduce(`+`, lapply(tables, function(x) x$d - sum(x$d) * x$n / sum(x$n)))[-1]
      variance <- Reduce(`+`, lapply(tables, function(x) with(list(p = x$n / sum(x$n), n = sum(x$n), d = sum(x$d)),
        d * (n - d) / max(n - 1, 1) * (diag(p) - outer(p, p)))))[-1, -1]
      result$level_test <- list(chisq = sum(excess * solve(variance, excess)))
    }
  } else if (has_levels && all(d$entry == 0)) {
    apart <- survreg(response(d) ~ factor(d$level), weights = d$count, control = tight)
    result$level_test <- list(chisq = 2 * diff(apart$loglik))
  }
  result
}

set.seed(7)
n <- 80
level <- sample(c("gas", "oil", "water"), n, replace = TRUE)
life <- rweibull(n, 1.8, ifelse(level == "gas", 70, 110))
end <- round(runif(n, 40, 160))
entry <- ifelse(runif(n) < 0.5, round(runif(n, 0, 35)), 0)
count <- sample(1:3, n, replace = TRUE)
tied <- events(pmin(ceiling(life / 4) * 4, end), ceiling(life / 4) * 4 <= end, count = count, level = level)
tested <- rows(pmin(floor(life / 24) * 24, end), ifelse(life <= end, ceiling(life / 24) * 24, Inf), count = count, level = level)
tested[1:15, ] <- tied[1:15, ]
late <- function(d) { d$entry <- entry; subset(d, entry < lower) }
made_up <- list(tied = tied, tested = tested, tied_late = late(tied), tested_late = late(tested))
write_json(lapply(made_up, function(d) c(list(rows = as.list(d)), study(d, I))), "made_up.json",
           digits = I(11), auto_unbox = TRUE, na = "null")

outside <- function(name) read.csv(file.path(Sys.getenv("SILWATCH_REFERENCE"), "data", paste0(name, ".csv")))
summed <- function(values) c(sum(values, na.rm = TRUE), sum(values * sin(seq_along(values)), na.rm = TRUE))
seats <- outside("valve-seats")
seats <- seats[order(seats$id, seats$time, -seats$status), ]
seats$entry <- ave(seats$time, seats$id, FUN = function(time) c(0, head(time, -1)))
wheels <- outside("turbine-wheels")
published <- list(
  `bleed-systems` = with(outside("bleed-systems"), study(events(hours, event == "Failed", count = count, level = base), summed)),
  `air-conditioners` = with(outside("air-conditioners"), study(events(time, rep(1, length(time)), level = aircraft), summed)),
  `braking-grids` = with(outside("braking-grids"), study(events(day2, status, entry = day1, level = batch), summed)),
  `valve-seats` = with(subset(seats, status == 1 | time > entry), study(events(time, status, entry = entry), summed)),
  `turbine-wheels` = with(wheels, study(rbind(rows(0, hours, count = failed), rows(hours, Inf, count = inspected - failed)), summed))
)
# With one inspection each, the curve of greatest likelihood is the isotonic regression of the outcomes.
outcomes <- unlist(with(wheels, Map(function(failed, all) rep(1:0, c(failed, all - failed)), failed, inspected)))
published$`turbine-wheels`$failed_shares <- summed(isoreg(outcomes)$yf[cumsum(wheels$inspected)])
write_json(published, "published.json", digits = I(11), auto_unbox = TRUE)
