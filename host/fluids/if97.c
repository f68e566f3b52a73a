/* Each region gives the Gibbs energy g / (R T) as a sum of powers of a reduced pressure pi and an
 * inverse temperature tau. */
#include "host/fluids/if97.h"

static const double gas_constant = 461.526;

typedef struct {
    int i, j;
    double n;
} power_term;

static const power_term region_1[] = {{0, -2, 0.14632971213167},
                                      {0, -1, -0.84548187169114},
                                      {0, 0, -3.756360367204},
                                      {0, 1, 3.3855169168385},
                                      {0, 2, -0.95791963387872},
                                      {0, 3, 0.15772038513228},
                                      {0, 4, -0.016616417199501},
                                      {0, 5, 0.00081214629983568},
                                      {1, -9, 0.00028319080123804},
                                      {1, -7, -0.00060706301565874},
                                      {1, -1, -0.018990068218419},
                                      {1, 0, -0.032529748770505},
                                      {1, 1, -0.021841717175414},
                                      {1, 3, -5.283835796993e-05},
                                      {2, -3, -0.00047184321073267},
                                      {2, 0, -0.00030001780793026},
                                      {2, 1, 4.7661393906987e-05},
                                      {2, 3, -4.4141845330846e-06},
                                      {2, 17, -7.2694996297594e-16},
                                      {3, -4, -3.1679644845054e-05},
                                      {3, 0, -2.8270797985312e-06},
                                      {3, 6, -8.5205128120103e-10},
                                      {4, -5, -2.2425281908e-06},
                                      {4, -2, -6.5171222895601e-07},
                                      {4, 10, -1.4341729937924e-13},
                                      {5, -8, -4.0516996860117e-07},
                                      {8, -11, -1.2734301741641e-09},
                                      {8, -6, -1.7424871230634e-10},
                                      {21, -29, -6.8762131295531e-19},
                                      {23, -31, 1.4478307828521e-20},
                                      {29, -38, 2.6335781662795e-23},
                                      {30, -39, -1.1947622640071e-23},
                                      {31, -40, 1.8228094581404e-24},
                                      {32, -41, -9.3537087292458e-26},
                                      {0}};

static const power_term region_2_ideal[] = {{0, 0, -9.6927686500217},    {0, 1, 10.086655968018},
                                            {0, -5, -0.005608791128302}, {0, -4, 0.071452738081455},
                                            {0, -3, -0.40710498223928},  {0, -2, 1.4240819171444},
                                            {0, -1, -4.383951131945},    {0, 2, -0.28408632460772},
                                            {0, 3, 0.021268463753307},   {0}};

static const power_term region_2_residual[] = {
    {1, 0, -0.0017731742473213},    {1, 1, -0.017834862292358},
    {1, 2, -0.045996013696365},     {1, 3, -0.057581259083432},
    {1, 6, -0.05032527872793},      {2, 1, -3.3032641670203e-05},
    {2, 2, -0.00018948987516315},   {2, 4, -0.0039392777243355},
    {2, 7, -0.043797295650573},     {2, 36, -2.6674547914087e-05},
    {3, 0, 2.0481737692309e-08},    {3, 1, 4.3870667284435e-07},
    {3, 3, -3.227767723857e-05},    {3, 6, -0.0015033924542148},
    {3, 35, -0.040668253562649},    {4, 1, -7.8847309559367e-10},
    {4, 2, 1.2790717852285e-08},    {4, 3, 4.8225372718507e-07},
    {5, 7, 2.2922076337661e-06},    {6, 3, -1.6714766451061e-11},
    {6, 16, -0.0021171472321355},   {6, 35, -23.895741934104},
    {7, 0, -5.905956432427e-18},    {7, 11, -1.2621808899101e-06},
    {7, 25, -0.038946842435739},    {8, 8, 1.1256211360459e-11},
    {8, 36, -8.2311340897998},      {9, 13, 1.9809712802088e-08},
    {10, 4, 1.0406965210174e-19},   {10, 10, -1.0234747095929e-13},
    {10, 14, -1.0018179379511e-09}, {16, 29, -8.0882908646985e-11},
    {16, 50, 0.10693031879409},     {18, 57, -0.33662250574171},
    {20, 20, 8.9185845355421e-25},  {20, 35, 3.0629316876232e-13},
    {20, 48, -4.2002467698208e-06}, {21, 21, -5.9056029685639e-26},
    {22, 53, 3.7826947613457e-06},  {23, 39, -1.2768608934681e-15},
    {24, 26, 7.3087610595061e-29},  {24, 40, 5.5414715350778e-17},
    {24, 58, -9.436970724121e-07},  {0}};

/* Of g, with respect to pi and tau. */
typedef struct {
    double p, pp, tt, pt;
} derivatives;

/* Adds those of the sum of n x^i y^j, where x rises with pi at `slope`, and y as tau does. */
static derivatives add_terms(derivatives g, const power_term *term, double x, double slope,
                             double y) {
    for (; term->n != 0; term++) {
        const double i = term->i, j = term->j, value = term->n * pow(x, i) * pow(y, j);
        g.p += value * slope * i / x;
        g.pp += value * i * (i - 1) / (x * x);
        g.tt += value * j * (j - 1) / (y * y);
        g.pt += value * slope * i * j / (x * y);
    }
    return g;
}

static water_state state_from(derivatives g, double temperature, double pressure, double pi,
                              double tau) {
    const double cp = -gas_constant * tau * tau * g.tt;
    return (water_state){.density = pressure / (gas_constant * temperature * pi * g.p),
                         .isobaric_heat = cp,
                         .isochoric_heat = cp + gas_constant * pow(g.p - tau * g.pt, 2) / g.pp,
                         .compressibility = -pi * g.pp / (pressure * g.p)};
}

water_state liquid_water(double temperature, double pressure) {
    const double pi = pressure / 16.53e6, tau = 1386 / temperature;
    return state_from(add_terms((derivatives){0}, region_1, 7.1 - pi, -1, tau - 1.222), temperature,
                      pressure, pi, tau);
}

water_state water_vapour(double temperature, double pressure) {
    const double pi = pressure / 1e6, tau = 540 / temperature;
    const derivatives of_logarithm = {.p = 1 / pi, .pp = -1 / (pi * pi)},
                      ideal = add_terms(of_logarithm, region_2_ideal, pi, 1, tau);
    return state_from(add_terms(ideal, region_2_residual, pi, 1, tau - 0.5), temperature, pressure,
                      pi, tau);
}

double saturation_temperature(double pressure) {
    static const double n[] = {0,
                               1167.0521452767,
                               -724213.16703206,
                               -17.073846940092,
                               12020.824702470,
                               -3232555.0322333,
                               14.915108613530,
                               -4823.2657361591,
                               405113.40542057,
                               -0.23855557567849,
                               650.17534844798};
    const double beta = pow(pressure / 1e6, 0.25);
    const double e = (beta + n[3]) * beta + n[6], f = (n[1] * beta + n[4]) * beta + n[7],
                 g = (n[2] * beta + n[5]) * beta + n[8];
    const double d = 2 * g / (-f - sqrt(f * f - 4 * e * g));
    return (n[10] + d - sqrt(pow(n[10] + d, 2) - 4 * (n[9] + n[10] * d))) / 2;
}

/* The boundary is p / MPa = c + b T + a T^2. */
double end_of_region_3(double pressure) {
    const double a = 1.0192970039326e-3, b = -1.1671859879975, c = 348.05185628969 - pressure / 1e6;
    return (-b + sqrt(b * b - 4 * a * c)) / (2 * a);
}
