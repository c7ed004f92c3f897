using System.Text.Json.Nodes;
using NodaTime.Text;

namespace VdeSat.Orbits;

internal static class OmmWriter
{
    public static string Json(OrbitalElements elements) => new JsonObject
    {
        ["OBJECT_NAME"] = elements.Name,
        ["NORAD_CAT_ID"] = elements.CatalogueNumber,
        ["EPOCH"] = LocalDateTimePattern.ExtendedIso.Format(elements.Epoch.InUtc().LocalDateTime),
        ["MEAN_MOTION"] = elements.MeanMotionRevPerDay,
        ["ECCENTRICITY"] = elements.Eccentricity,
        ["INCLINATION"] = elements.InclinationDeg,
        ["RA_OF_ASC_NODE"] = elements.AscendingNodeDeg,
        ["ARG_OF_PERICENTER"] = elements.ArgumentOfPerigeeDeg,
        ["MEAN_ANOMALY"] = elements.MeanAnomalyDeg,
        ["BSTAR"] = elements.BStar,
    }.ToJsonString();
}
