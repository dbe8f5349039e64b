/* Distances on the globe. */
#ifndef PROTO_IMPORT_GREAT_CIRCLE_H
#define PROTO_IMPORT_GREAT_CIRCLE_H

#include <math.h>

#define EARTH_RADIUS_KM 6371.0088 /* The mean radius of WGS 84. */

/* By the haversine formula, from degrees.  NaN if any of them is. */
static inline double
great_circle_km(double lon_a, double lat_a, double lon_b, double lat_b)
{
    const double radian = M_PI / 180;
    double north = sin((lat_b - lat_a) * radian / 2);
    double east = sin((lon_b - lon_a) * radian / 2);
    double h =
        north * north + cos(lat_a * radian) * cos(lat_b * radian) * east * east;
    return 2 * EARTH_RADIUS_KM * asin(h > 1 ? 1 : sqrt(h));
}

#endif
