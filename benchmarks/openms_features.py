"""The peer: load a run with pyOpenMS and, unless --load-only is given, find its features."""

import sys

import pyopenms as oms


def main() -> None:
    run = oms.MSExperiment()
    oms.MzMLFile().load(sys.argv[1], run)
    if "--load-only" in sys.argv:
        return
    run.sortSpectra(True)
    detection = oms.MassTraceDetection()
    parameters = detection.getDefaults()
    parameters.setValue("mass_error_ppm", 10.0)
    parameters.setValue("noise_threshold_int", 1000.0)
    detection.setParameters(parameters)
    peaks = oms.ElutionPeakDetection().detectPeaks(detection.run(run, 0))
    features = oms.FeatureMap()
    oms.FeatureFindingMetabo().run(peaks, features)
    if not features.size():
        sys.exit("pyOpenMS found no features")


if __name__ == "__main__":
    main()
