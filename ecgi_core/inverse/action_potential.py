"""An action potential at each vertex, fitted to the leads by Algorithm 1.1 of Ravon et al. (2017).

    V = A·F(α (t − τ))·F(−α_R (t − τ − τ_R)), where F is the logistic    (equation 1)
    the heart's potentials = mean V − V                                  (equation 2)

Boundary elements take those to the leads, in place of equation 3. The squared misfit (equation 4) is
minimised over the QRS for A and τ, and then over the T wave for τ_R and α_R. A width here is 1 / α.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, minimize, minimize_scalar
from scipy.special import expit

from ecgi_core.geometry import smoothed, stiffness_matrix
from ecgi_core.inverse.mfs import map_by_mfs
from ecgi_core.inverse.potentials import thinned
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.sensitivity import sensitivity_of
from ecgi_core.inverse.surface import surface_result
from ecgi_core.model import (
    POTENTIAL,
    SILENT,
    ActionPotentials,
    Floats,
    InputError,
    Progress,
    Settings,
    Span,
    Surface,
    SurfaceResult,
    TikhonovSettings,
)

# All are judgements: the paper gives no figure for its stopping rule, and has no roughness cost.
# At the paper's slope a 1 kHz recording leaves almost no gradient, so the upstroke starts blunt.
_UPSTROKE_WIDTHS_MS = (4.0, 2.0, 1.0)
_REPOLARISATION_WIDTHS_MS = (5.0, 80.0)
_FIRST_WIDTH_MS = 20.0
_ROUGHNESS_COST = 1e-5
_STEP_SMOOTHING_MM = 10.0
_MOST_STEPS, _PATIENCE, _LEAST_GAIN = 60, 5, 0.02
_MOST_FRAMES = 120


@dataclass(frozen=True, eq=False)
class Transition:
    """Every vertex steps up (or down) once, along a logistic, during one wave of the leads."""

    heart: Surface
    forward: Floats
    """Leads × vertices: what a step of 1 mV gives."""
    leads_mv: Floats
    time_ms: Floats

    def _steps(self, times_ms: Floats, width_ms: float) -> Floats:
        steps: Floats = expit((self.time_ms - times_ms[:, None]) / width_ms)
        return steps

    def best_amplitude(self, times_ms: Floats, width_ms: float) -> float:
        """The model is linear in it. Never below zero, where early and late would swap."""
        unit = self.forward @ self._steps(times_ms, width_ms)
        size = max(float((unit**2).sum()), 1e-30)
        return max(
            float((unit * self.leads_mv).sum() / size), 0.3 * float(np.sqrt((self.leads_mv**2).sum() / size))
        )

    def misfit(self, times_ms: Floats, amplitude_mv: float, width_ms: float) -> tuple[float, Floats]:
        """The share of the leads' energy that is unexplained, and its gradient by the times."""
        steps, energy = self._steps(times_ms, width_ms), (self.leads_mv**2).sum()
        residual = amplitude_mv * (self.forward @ steps) - self.leads_mv
        pulls = np.einsum("vt,vt->v", self.forward.T @ residual, steps * (steps - 1))
        return float((residual**2).sum() / energy), pulls * (2 * amplitude_mv / (width_ms * energy))

    def best_width(self, times_ms: Floats, amplitude_mv: float) -> float:
        def misfit(log_width: float) -> float:
            return self.misfit(times_ms, amplitude_mv, np.exp(log_width))[0]

        low, high = np.log(_REPOLARISATION_WIDTHS_MS)
        return float(np.exp(minimize_scalar(misfit, bounds=(low, high), options={"xatol": 1e-3}).x))

    def descend(
        self,
        start_ms: Floats,
        amplitude_mv: float,
        width_ms: float,
        smooth_about_ms: Floats,
        progress: Progress,
    ) -> tuple[Floats, list[float]]:
        """Better times, by quasi-Newton steps that stop once the learning curve flattens; and that curve."""
        heart, stiffness = self.heart, stiffness_matrix(self.heart)
        areas = heart.vertex_areas_mm2
        scale = np.sqrt(areas.sum() / areas)
        curve: list[float] = []

        # Steps are taken through a smoothing, so that broad changes come first and fine ones last.
        def times_of(change: Floats) -> Floats:
            return start_ms + smoothed(heart, scale * change, _STEP_SMOOTHING_MM)

        def cost(change: Floats) -> tuple[float, Floats]:
            times = times_of(change)
            misfit, gradient = self.misfit(times, amplitude_mv, width_ms)
            bend = _ROUGHNESS_COST * (stiffness @ (times - smooth_about_ms))
            slope = scale * areas * smoothed(heart, (gradient + 2 * bend) / areas, _STEP_SMOOTHING_MM)
            return misfit + float(bend @ (times - smooth_about_ms)), slope

        def watch(intermediate_result: OptimizeResult) -> None:
            progress.report(len(curve) / _MOST_STEPS)
            curve.append(float(intermediate_result.fun))
            if len(curve) > _PATIENCE and curve[-1] > (1 - _LEAST_GAIN) * curve[-1 - _PATIENCE]:
                raise StopIteration

        found = minimize(
            cost,
            np.zeros(len(areas)),
            jac=True,
            method="L-BFGS-B",
            callback=watch,
            options={"maxiter": _MOST_STEPS, "gtol": 0},
        )
        return times_of(found.x), curve


def _transition(problem: Problem, forward: Floats, wave: Span) -> Transition:
    frames = thinned(problem.frames(wave), _MOST_FRAMES)
    return Transition(problem.heart, forward, problem.despiked_mv[:, frames], problem.time_ms[frames])


def _fit_depolarisation(
    qrs: Transition, first_ms: Floats, progress: Progress
) -> tuple[Floats, float, list[float]]:
    """The amplitude and the times in turn, as the upstroke sharpens. Gives τ, A and the learning curve."""
    upstroke = first_guess = np.nan_to_num(first_ms, nan=float(np.nanmean(first_ms)))
    curve, rounds = [], len(_UPSTROKE_WIDTHS_MS)
    for done, width_ms in enumerate(_UPSTROKE_WIDTHS_MS):
        part = progress.part(done / rounds, (done + 1) / rounds, "Fitting the depolarisation")
        amplitude_mv = qrs.best_amplitude(upstroke, width_ms)
        upstroke, costs = qrs.descend(upstroke, amplitude_mv, width_ms, first_guess, part)
        curve += costs
    return upstroke, qrs.best_amplitude(upstroke, _UPSTROKE_WIDTHS_MS[-1]), curve


def _fit_repolarisation(
    t_wave: Transition, upstroke_ms: Floats, amplitude_mv: float, progress: Progress
) -> tuple[Floats, float]:
    """The times and their one width in turn. Gives τ + τ_R and 1 / α_R."""
    # The first guess: all recover together, when the T wave is at its largest.
    peak_ms = np.average(t_wave.time_ms, weights=(t_wave.leads_mv**2).sum(axis=0) ** 2)
    recovery, width_ms = np.full_like(upstroke_ms, peak_ms), _FIRST_WIDTH_MS
    for done in range(2):
        part = progress.part(done / 2, (done + 1) / 2, "Fitting the repolarisation")
        recovery = t_wave.descend(recovery, amplitude_mv, width_ms, np.zeros_like(recovery), part)[0]
        width_ms = t_wave.best_width(recovery, amplitude_mv)
    return np.maximum(recovery, upstroke_ms), width_ms


def fit_action_potentials(problem: Problem, settings: Settings, progress: Progress = SILENT) -> SurfaceResult:
    first = map_by_mfs(problem, TikhonovSettings(settings.window, order=None), progress.part(0, 0.2))
    if np.isnan(first.activation_ms).all():
        raise InputError("No activation could be measured in this window, so there is nothing to fit.")
    sensitivity = sensitivity_of(problem, progress=progress.part(0.2, 0.6))
    forward, reference = sensitivity.forward.astype(np.float64), sensitivity.reference

    qrs = _transition(problem, -forward, first.searched)
    upstroke, amplitude_mv, curve = _fit_depolarisation(qrs, first.activation_ms, progress.part(0.6, 0.9))
    upstroke = upstroke.clip(first.searched.start_ms, first.searched.stop_ms)

    recovery, width_ms = np.full_like(upstroke, np.nan), _FIRST_WIDTH_MS
    if problem.waves.t and not np.isnan(first.recovery_ms).all():
        t_wave = _transition(problem, forward, Span(problem.waves.qrs.stop_ms, problem.waves.t.stop_ms))
        recovery, width_ms = _fit_repolarisation(t_wave, upstroke, amplitude_mv, progress.part(0.9, 1))

    action = ActionPotentials(amplitude_mv, upstroke, recovery - upstroke, 1 / width_ms)
    membrane = action.at(first.time_ms)
    potentials = reference @ membrane - membrane
    result = surface_result(
        problem, settings, POTENTIAL, potentials, forward @ potentials, (upstroke, recovery)
    )
    return replace(result, action=action, step_misfits=tuple(np.sqrt(curve).tolist()))
