# Makes the expected values of the factor tests. In this folder, with survival 3 and jsonlite:
#
#     SILWATCH_REFERENCE=/path/to/reference Rscript expected.R
#
# made_up.json holds made-up valves with every result for every row. published.json holds results on the
# outside data sets; their rows are not ours to copy, so each residual is reduced to three sums.

library(survival)
library(jsonlite)

tight_cox <- coxph.control(eps = 1e-12, toler.chol = 1e-14, iter.max = 100)
tight_glm <- glm.control(epsilon = 1e-14, maxit = 100)
whole <- function(values) unname(values)
summed <- function(values) {
  values <- as.matrix(values)
  unname(rbind(colSums(abs(values)), colSums(values^2), colSums(values * sin(seq_len(nrow(values))))))
}
converged <- function(formula, family, data) {
  # R takes its errors from the weights before the last step, so start again from the maximum.
  start <- coef(do.call(glm, list(formula, family, data, control = tight_glm)))
  do.call(glm, list(formula, family, data, start = start, control = tight_glm))
}

cox <- function(formula, data, keep, curve_at = NULL) {
  fit <- do.call(coxph, list(formula, data, x = TRUE, model = TRUE, control = tight_cox))
  about <- summary(fit)
  hazards <- cox.zph(fit)$table
  types <- c("martingale", "deviance", "score", "schoenfeld", "scaledsch", "dfbeta", "dfbetas")
  result <- list(
    coef = I(unname(coef(fit))), se = I(unname(sqrt(diag(vcov(fit))))), p = I(unname(about$coefficients[, 5])),
    lower = I(unname(about$conf.int[, 3])), upper = I(unname(about$conf.int[, 4])),
    loglik = fit$loglik, aic = AIC(fit), tests = unname(c(about$logtest[1], fit$wald.test, fit$score)),
    r_squared = unname(about$rsq), concordance = unname(about$concordance),
    zph_terms = rownames(hazards), zph = unname(hazards),
    residuals = sapply(types, function(type) keep(residuals(fit, type)), simplify = FALSE)
  )
  if (!is.null(curve_at)) {
    curve <- summary(survfit(fit, newdata = curve_at))
    result$curve <- list(time = curve$time, survival = curve$surv, lower = curve$lower, upper = curve$upper)
  }
  result
}

regression <- function(formula, family, data, keep) {
  fit <- converged(formula, family, data)
  quasi <- converged(formula, paste0("quasi", family), data)
  plain <- unname(coef(summary(fit)))
  wide <- unname(coef(summary(quasi)))
  dropped <- drop1(fit, test = "LRT")[-1, ]
  list(
    coef = plain[, 1], se = plain[, 2], p = plain[, 4], se_quasi = wide[, 2], p_quasi = wide[, 4],
    deviance = deviance(fit), null_deviance = fit$null.deviance, df_residual = fit$df.residual,
    aic = AIC(fit), dispersion = summary(quasi)$dispersion,
    drop_terms = I(rownames(dropped)), drop_chisq = I(dropped$LRT),
    residuals = list(
      fitted = keep(fitted(fit) * fit$prior.weights), deviance = keep(residuals(fit, "deviance")),
      pearson = keep(residuals(fit, "pearson")), standardised_deviance = keep(rstandard(fit)),
      leverage = keep(hatvalues(fit)), cooks_distance = keep(cooks.distance(fit))
    )
  )
}

stepped <- function(fit) {
  best <- step(fit, direction = "both", trace = 0)
  list(kept = I(attr(terms(best), "term.labels")), aic = I(best$anova$AIC))
}

comparisons <- function(response, level) {
  table <- anova(lm(response ~ level))
  ranks <- kruskal.test(response, level)
  list(
    anova = c(table$`F value`[1], table$`Pr(>F)`[1], table$`Sum Sq`),
    kruskal = unname(c(ranks$statistic, ranks$p.value))
  )
}

save <- function(results, file) {
  made_by <- paste0(R.version.string, ", survival ", packageVersion("survival"))
  write_json(c(list(made_by = made_by), results), file, digits = I(11), auto_unbox = TRUE)
}

set.seed(2017)
n <- 80
valves <- data.frame(
  size = sample(c("Large", "Medium", "Small"), n, TRUE),
  medium = sample(c("Gas", "Oil"), n, TRUE),
  pressure = round(runif(n, 20, 200), 1),
  deck = sample(c("Lower", "Upper"), n, TRUE)
)
rate <- with(valves, 2e-5 * exp(-0.7 * (size == "Medium") - 1.3 * (size == "Small") + 0.006 * pressure))
valves$entry <- round(runif(n, 0, 30000) * rbinom(n, 1, 0.7))
life <- rexp(n, rate)
watched <- runif(n, 10000, 90000)
valves$failed <- as.integer(life < watched)
valves$time <- round(valves$entry + pmin(life, watched), 2)
valves$tied_entry <- 8760 * floor(valves$entry / 8760)
valves$tied_time <- 8760 * ceiling(valves$time / 8760)
valves$failures <- rpois(n, rate * valves$time)
valves$clustered <- rpois(n, 2 * rate * valves$time * rgamma(n, 1))
valves$sound_deck <- ifelse(valves$failed == 0 & seq_len(n) %% 2 == 0, "Top", valves$deck)
stopifnot(!anyDuplicated(valves$time))

typical <- data.frame(size = "Medium", medium = "Oil", pressure = 100)
with_main <- function(response) as.formula(paste(response, "~ size + medium + pressure"))
panel <- data.frame(block = rep(1:6, each = 4), level = rep(letters[1:4], 6))
panel$response <- round(panel$block + 0.8 * match(panel$level, letters) + rnorm(24))
ranked <- friedman.test(response ~ level | block, panel)
counts <- converged(failures ~ size + medium + pressure + offset(log(time)), "poisson", valves)
predicted <- predict(counts, cbind(typical, time = 1), se.fit = TRUE)
# A level without failures: the limit of the fit is the fit without its rows.
sound <- subset(valves, sound_deck != "Top")

save(list(
  valves = as.list(valves),
  cox = list(
    untied = cox(with_main("Surv(time, failed)"), valves, whole, typical),
    tied = cox(with_main("Surv(tied_time, failed)"), valves, whole, typical),
    untied_late = cox(with_main("Surv(entry, time, failed)"), valves, whole, typical),
    tied_late = cox(with_main("Surv(tied_entry, tied_time, failed)"), valves, whole, typical),
    interaction = cox(Surv(tied_time, failed) ~ size + medium + pressure + size:medium, valves, summed),
    without_top_deck = cox(Surv(tied_time, failed) ~ size + sound_deck, sound, summed)
  ),
  poisson = regression(failures ~ size + medium + pressure + offset(log(time)), "poisson", valves, whole),
  clustered = regression(clustered ~ size + medium + pressure + offset(log(time)), "poisson", valves, summed),
  logit = regression(with_main("failed"), "binomial", valves, whole),
  predicted = unname(c(predicted$fit, predicted$se.fit)),
  stepwise = list(
    cox = stepped(coxph(Surv(tied_time, failed) ~ size * medium + pressure + deck, valves, control = tight_cox)),
    logit = stepped(glm(failed ~ size + medium + pressure + deck + medium:deck, binomial, valves))
  ),
  comparisons = comparisons(valves$tied_time, valves$size),
  panel = as.list(panel),
  friedman = unname(c(ranked$statistic, ranked$p.value))
), "made_up.json")

outside <- function(name) read.csv(file.path(Sys.getenv("SILWATCH_REFERENCE"), "data", paste0(name, ".csv")))
reactor <- outside("reactor-valves")
reactor[1:5] <- lapply(reactor[1:5], factor)
reactor_model <- Failures ~ System + Operator + Valve + Size + Mode + offset(log(Time * 43800))
bleed <- outside("bleed-systems")
bleed <- bleed[rep(seq_len(nrow(bleed)), bleed$count), ]
coolers <- outside("air-conditioners")
pumps <- converged(y ~ offset(log(x * 1000)), "quasipoisson", outside("farley-pumps"))

save(list(
  reactor = regression(reactor_model, "poisson", reactor, summed),
  reactor_stepwise = stepped(glm(reactor_model, poisson, reactor)),
  bleed = cox(Surv(hours, event == "Failed") ~ base, bleed, summed),
  grids = cox(Surv(day1, day2, status) ~ factor(batch), outside("braking-grids"), summed),
  seats = cox(Surv(time, status) ~ id, outside("valve-seats"), summed),
  wheels = regression(cbind(failed, inspected - failed) ~ hours, "binomial", outside("turbine-wheels"), summed),
  coolers = comparisons(coolers$time, factor(coolers$aircraft)),
  pumps = unname(c(coef(summary(pumps))[1, 1:2], summary(pumps)$dispersion))
), "published.json")
