using static System.Math;

namespace VdeSat.Orbits;

/// <summary>
/// The near-Earth SGP4 model of Spacetrack Report No. 3, with the corrections of Vallado et al. (2006). Names follow the
/// report's symbols; lengths are in Earth radii and times in minutes.
/// </summary>
internal sealed class Sgp4
{
    private const double K2 = Wgs72.J2 / 2;
    private const double K4 = -3 * Wgs72.J4 / 8;
    private const double A30 = -Wgs72.J3;
    private const double DeepSpacePeriodMinutes = 225;

    private readonly double n0, a0, e0, i0, m0, perigee0, node0, bStar;
    private readonly double theta, sinI0, eta;
    private readonly double anomalyRate, perigeeRate, nodeRate;
    private readonly double c1, c4, c5, d2, d3, d4, l3, l4, l5;
    private readonly double nodeDrag, perigeeDrag, anomalyDrag, etaTerm0, sinM0;
    private readonly double longPeriodL, longPeriodAy;

    public Sgp4(OrbitalElements elements)
    {
        e0 = elements.Eccentricity;
        i0 = double.DegreesToRadians(elements.InclinationDeg);
        m0 = double.DegreesToRadians(elements.MeanAnomalyDeg);
        perigee0 = double.DegreesToRadians(elements.ArgumentOfPerigeeDeg);
        node0 = double.DegreesToRadians(elements.AscendingNodeDeg);
        bStar = elements.BStar;
        (sinI0, theta) = SinCos(i0);
        double theta2 = theta * theta;
        double beta2 = 1 - (e0 * e0);
        double beta = Sqrt(beta2);

        n0 = BrouwerMeanMotion(elements.MeanMotionRevPerDay * Tau / 1440, 1.5 * K2 * ((3 * theta2) - 1) / (beta2 * beta));
        a0 = Pow(Wgs72.Ke / n0, 2.0 / 3);
        if (Tau / n0 >= DeepSpacePeriodMinutes)
        {
            throw new OrbitException($"{elements.Label} is in a deep-space orbit (period {Tau / n0:F0} min); " +
                $"only near-Earth orbits, under {DeepSpacePeriodMinutes} min, are supported");
        }

        // The density model's base height is 78 km, lowered for perigees under 156 km.
        double perigeeKm = ((a0 * (1 - e0)) - 1) * Wgs72.RadiusKm;
        double baseKm = Clamp(perigeeKm - 78, 20, 78);
        double xi = 1 / (a0 - 1 - (baseKm / Wgs72.RadiusKm));
        double density = Pow((120 - baseKm) / Wgs72.RadiusKm * xi, 4);
        eta = a0 * e0 * xi;
        double eta2 = eta * eta;
        double eEta = e0 * eta;
        double psi2 = Abs(1 - eta2);
        double drag = density / Pow(psi2, 3.5);

        c1 = bStar * drag * n0 * ((a0 * (1 + (1.5 * eta2) + (eEta * (4 + eta2))))
            + (0.75 * K2 * xi / psi2 * ((3 * theta2) - 1) * (8 + (3 * eta2 * (8 + eta2)))));
        double oblateness = (3 * (1 - (3 * theta2)) * (1 + (1.5 * eta2) - (2 * eEta) - (0.5 * eEta * eta2)))
            + (0.75 * (1 - theta2) * ((2 * eta2) - (eEta * (1 + eta2))) * Cos(2 * perigee0));
        c4 = 2 * n0 * drag * a0 * beta2 * ((eta * (2 + (0.5 * eta2))) + (e0 * (0.5 + (2 * eta2))) - (2 * K2 * xi / (a0 * psi2) * oblateness));

        double p2 = a0 * a0 * beta2 * beta2;
        (anomalyRate, perigeeRate, nodeRate) = SecularRates(n0, theta, beta, K2 / p2, K4 / (p2 * p2));
        nodeDrag = -10.5 * n0 * K2 * theta / (a0 * a0 * beta2) * c1;
        longPeriodAy = A30 * sinI0 / (4 * K2);
        longPeriodL = longPeriodAy / 2 * (3 + (5 * theta)) / Max(1 + theta, 1.5e-12);

        // Below 220 km the model keeps only the leading drag terms.
        if (perigeeKm < 220)
        {
            return;
        }

        c5 = 2 * drag * a0 * beta2 * (1 + (2.75 * (eta2 + eEta)) + (eEta * eta2));
        double s = a0 - (1 / xi);
        d2 = 4 * a0 * xi * c1 * c1;
        d3 = d2 * xi * c1 * ((17 * a0) + s) / 3;
        d4 = d2 * a0 * xi * xi * c1 * c1 * ((221 * a0) + (31 * s)) / 6;
        l3 = d2 + (2 * c1 * c1);
        l4 = ((3 * d3) + (c1 * ((12 * d2) + (10 * c1 * c1)))) / 4;
        l5 = ((3 * d4) + (12 * c1 * d3) + (6 * d2 * d2) + (15 * c1 * c1 * ((2 * d2) + (c1 * c1)))) / 5;
        etaTerm0 = Cube(1 + (eta * Cos(m0)));
        sinM0 = Sin(m0);
        if (e0 > 1e-4)
        {
            perigeeDrag = bStar * density * xi * A30 * n0 * sinI0 / (K2 * e0) * Cos(perigee0);
            anomalyDrag = -2.0 / 3 * density * bStar / eEta;
        }
    }

    /// <summary>The state in the true-equator, mean-equinox frame; false once the model has the satellite decayed.</summary>
    public bool TryPropagate(double t, out Vector3D positionKm, out Vector3D velocityKmPerS)
    {
        (positionKm, velocityKmPerS) = (default, default);

        // Secular effects of gravity and drag.
        double anomaly = m0 + (anomalyRate * t);
        double shift = (perigeeDrag * t) + (anomalyDrag * (Cube(1 + (eta * Cos(anomaly))) - etaTerm0));
        anomaly += shift;
        double perigee = perigee0 + (perigeeRate * t) - shift;
        double node = node0 + (t * (nodeRate + (nodeDrag * t)));
        double shrink = 1 - (t * (c1 + (t * (d2 + (t * (d3 + (t * d4)))))));
        double a = a0 * shrink * shrink;
        double e = e0 - (bStar * ((c4 * t) + (c5 * (Sin(anomaly) - sinM0))));
        if (!(shrink > 0 && e is >= -0.001 and < 1))
        {
            return false;
        }

        e = Max(e, 1e-6);
        anomaly += n0 * t * t * ((1.5 * c1) + (t * (l3 + (t * (l4 + (t * l5))))));

        // Long-period terms.
        (double sinPerigee, double cosPerigee) = SinCos(perigee);
        double p = a * (1 - (e * e));
        double ax = e * cosPerigee;
        double ay = (e * sinPerigee) + (longPeriodAy / p);
        (double sinE, double cosE) = SolveKepler((anomaly + perigee + (longPeriodL * ax / p)) % Tau, ax, ay);

        double eCosE = (ax * cosE) + (ay * sinE);
        double eSinE = (ax * sinE) - (ay * cosE);
        double betaL = Sqrt(1 - (ax * ax) - (ay * ay));
        double pL = a * betaL * betaL;
        double r = a * (1 - eCosE);
        double cosU = a / r * (cosE - ax + (ay * eSinE / (1 + betaL)));
        double sinU = a / r * (sinE - ay - (ax * eSinE / (1 + betaL)));

        // Short-period terms.
        double sin2U = 2 * sinU * cosU;
        double cos2U = 1 - (2 * sinU * sinU);
        double theta2 = theta * theta;
        double k = K2 / (pL * pL);
        double n = Wgs72.Ke / (a * Sqrt(a));
        double radius = (r * (1 - (1.5 * k * betaL * ((3 * theta2) - 1)))) + (0.5 * k * pL * (1 - theta2) * cos2U);
        double radialSpeed = (Wgs72.Ke * Sqrt(a) * eSinE / r) - (k * pL * n * (1 - theta2) * sin2U);
        double crossSpeed = (Wgs72.Ke * Sqrt(pL) / r) + (k * pL * n * (((1 - theta2) * cos2U) + (1.5 * ((3 * theta2) - 1))));
        (Vector3D outward, Vector3D forward) = Orientation(
            Atan2(sinU, cosU) - (0.25 * k * ((7 * theta2) - 1) * sin2U),
            node + (1.5 * k * theta * sin2U),
            i0 + (1.5 * k * theta * sinI0 * cos2U));

        positionKm = outward * (radius * Wgs72.RadiusKm);
        velocityKmPerS = ((outward * radialSpeed) + (forward * crossSpeed)) * (Wgs72.RadiusKm / 60);
        return radius >= 1;
    }

    private static double Cube(double x) => x * x * x;

    // Elements carry Kozai's mean motion, and the theory is Brouwer's.
    private static double BrouwerMeanMotion(double kozai, double oblateness)
    {
        double a1 = Pow(Wgs72.Ke / kozai, 2.0 / 3);
        double delta1 = oblateness / (a1 * a1);
        double a = a1 * (1 - (delta1 / 3) - (delta1 * delta1) - (134.0 / 81 * Cube(delta1)));
        return kozai / (1 + (oblateness / (a * a)));
    }

    // k2 and k4 are divided by the semi-latus rectum to the second and fourth power.
    private static (double Anomaly, double Perigee, double Node) SecularRates(double n, double theta, double beta, double k2, double k4)
    {
        double t2 = theta * theta;
        double t4 = t2 * t2;
        return (
            n * (1 + (1.5 * k2 * beta * ((3 * t2) - 1)) + (3.0 / 16 * k2 * k2 * beta * (13 - (78 * t2) + (137 * t4)))),
            n * ((1.5 * k2 * ((5 * t2) - 1)) + (3.0 / 16 * k2 * k2 * (7 - (114 * t2) + (395 * t4))) + (1.25 * k4 * (3 - (36 * t2) + (49 * t4)))),
            n * theta * ((-3 * k2) + (1.5 * k2 * k2 * (4 - (19 * t2))) + (2.5 * k4 * (3 - (7 * t2)))));
    }

    // Newton's method for E + ω; the step is limited so that high eccentricities converge.
    private static (double Sin, double Cos) SolveKepler(double meanArgument, double ax, double ay)
    {
        double angle = meanArgument;
        for (int i = 0; ; i++)
        {
            (double sin, double cos) = SinCos(angle);
            double step = (meanArgument - (ay * cos) + (ax * sin) - angle) / (1 - (ax * cos) - (ay * sin));
            if (Abs(step) < 1e-12 || i == 10)
            {
                return (sin, cos);
            }

            angle += Clamp(step, -0.95, 0.95);
        }
    }

    private static (Vector3D Outward, Vector3D Forward) Orientation(double argumentOfLatitude, double node, double inclination)
    {
        (double sinU, double cosU) = SinCos(argumentOfLatitude);
        (double sinNode, double cosNode) = SinCos(node);
        (double sinI, double cosI) = SinCos(inclination);
        var toNode = new Vector3D(cosNode, sinNode, 0);
        var toApex = new Vector3D(-sinNode * cosI, cosNode * cosI, sinI);
        return ((toApex * sinU) + (toNode * cosU), (toApex * cosU) - (toNode * sinU));
    }
}
