/* All of these were read at second hand, in public files that cite the sources named. A density is
 * that at room temperature, since the body does not expand. */
#include "host/materials/library.h"

/* clang-format off */
#define TABLE(rows) "{\"table\":[" rows "]}"
#define FORMULA(text) "{\"formula\":\"" text "\"}"
/* For a single value. */
#define ROOM 273.15, 323.15
/* Of degrees Celsius, held within the Eurocode's range. */
#define HUNDREDS "((min(max(T,293.15),1473.15)-273.15)/100)"

#define ASHRAE "ASHRAE Handbook of Fundamentals, 2013"
#define ASM "ASM Handbook, volume 2"
#define ASME "ASME BPVC II-D, table TCD"
#define EN_12524 "EN 12524"
#define EUROCODE_2 "EN 1992-1-2, 3.3"
#define EUROCODE_3 "EN 1993-1-2, 3.4.1"
#define INCROPERA "Incropera and DeWitt, appendix A"
#define NIST "NIST's cryogenic fits"
#define SARVAR "Sarvar and others, J. Electron. Mater. 19 (1990) 1345"
#define SPECIAL_METALS "Special Metals' data sheet"
#define T91 "probably " ASME "; not confirmed"

const library_material library_materials[] = {
    {"carbon_steel", "plain carbon steel, ASME group A", {
     {TABLE("[293.15,60.4],[373.15,58.0],[473.15,53.6],[573.15,49.2],"
            "[673.15,44.9],[773.15,40.5],[873.15,35.8],[973.15,31.2]"),
      293.15, 973.15, ASME},
     {"7832", ROOM, INCROPERA ", for AISI 1010"},
     {TABLE("[300,434],[400,487],[600,559],[800,685],[1000,1168]"),
      300, 1000, INCROPERA ", for AISI 1010"}}},
    {"carbon_manganese_steel", "carbon steel with specified manganese or silicon, ASME group B", {
     {TABLE("[293.15,47.3],[373.15,47.9],[473.15,46.1],[573.15,43.5],"
            "[673.15,40.9],[773.15,37.8],[873.15,34.0],[973.15,29.8]"),
      293.15, 973.15, ASME},
     {"7832", ROOM, INCROPERA ", for AISI 1010"},
     {TABLE("[300,434],[400,487],[600,559],[800,685],[1000,1168]"),
      300, 1000, INCROPERA ", for AISI 1010"}}},
    {"steel_1010", "AISI 1010 carbon steel", {
     {TABLE("[300,63.9],[400,58.7],[600,48.8],[800,39.2],[1000,31.3]"),
      300, 1000, INCROPERA},
     {"7832", ROOM, INCROPERA ", for AISI 1010"},
     {TABLE("[300,434],[400,487],[600,559],[800,685],[1000,1168]"),
      300, 1000, INCROPERA ", for AISI 1010"}}},
    {"low_alloy_steel", "low-alloy steel, ASME group C", {
     {TABLE("[293.15,41.0],[373.15,40.6],[473.15,40.1],[573.15,38.7],"
            "[673.15,36.8],[773.15,34.8],[873.15,32.8],[973.15,29.1]"),
      293.15, 973.15, ASME},
     {0},
     {0}}},
    {"steel_t22", "2.25 Cr - 1 Mo steel, ASME group D", {
     {TABLE("[293.15,36.3],[373.15,36.9],[473.15,37.2],[573.15,36.7],"
            "[673.15,35.4],[773.15,33.7],[873.15,32.0],[973.15,30.1]"),
      293.15, 973.15, ASME},
     {0},
     {0}}},
    {"steel_t91", "9 Cr - 1 Mo - V steel", {
     {TABLE("[293.15,22.3],[373.15,24.4],[473.15,26.3],[573.15,27.4],"
            "[673.15,27.9],[773.15,27.9],[873.15,27.6]"),
      293.15, 873.15, T91},
     {"7750", ROOM, T91},
     {TABLE("[293.15,435],[373.15,467],[473.15,506],[573.15,553],"
            "[673.15,613],[773.15,690],[873.15,806]"),
      293.15, 873.15, T91}}},
    {"structural_steel", "carbon steel in a fire", {
     {TABLE("[293.15,53.334],[1073.15,27.36],[1073.16,27.3],[1473.15,27.3]"),
      293.15, 1473.15, EUROCODE_3},
     {"7850", ROOM, EUROCODE_3},
     {FORMULA("T<293.15 ? 439.8 : T<873.15 ? 425+0.773*(T-273.15)-1.69e-3*(T-273.15)^2"
              "+2.22e-6*(T-273.15)^3 : T<1008.15 ? 666+13002/(1011.15-T) : "
              "T<1173.15 ? 545+17820/(T-1004.15) : 650"),
      293.15, 1473.15, EUROCODE_3}}},
    {"stainless_304", "AISI 304 stainless steel", {
     {TABLE("[200,12.6],[300,14.9],[400,16.6],"
            "[600,19.8],[800,22.6],[1000,25.4]"),
      200, 1000, INCROPERA},
     {"7900", ROOM, INCROPERA},
     {TABLE("[300,477],[400,515],[600,557],[800,582],[1000,611]"),
      300, 1000, INCROPERA}}},
    {"stainless_316", "AISI 316 stainless steel", {
     {TABLE("[300,13.4],[400,15.2],[600,18.3],[800,21.3],[1000,24.2]"),
      300, 1000, INCROPERA},
     {"8238", ROOM, INCROPERA},
     {TABLE("[298,482.58],[1573,714.12]"),
      298, 1573, "Mills, Recommended Values of Thermophysical Properties; to 5%"}}},
    {"cast_iron", "cast iron", {
     {"50", ROOM, EN_12524},
     {"7500", ROOM, EN_12524},
     {"450", ROOM, EN_12524}}},
    {"inconel_625", "Inconel 625", {
     {TABLE("[294.15,9.8],[477.15,12.5],[700.15,15.7],"
            "[922.15,19.0],[1144.15,22.8]"),
      294.15, 1144.15, SPECIAL_METALS},
     {"8440", ROOM, SPECIAL_METALS},
     {TABLE("[294.15,402],[477.15,456],[700.15,511],"
            "[922.15,565],[1144.15,620]"),
      294.15, 1144.15, SPECIAL_METALS}}},
    {"inconel_718", "Inconel 718", {
     {TABLE("[298.15,11.2],[473.15,14.1],[673.15,17.3],"
            "[873.15,20.4],[1073.15,23.7]"),
      298.15, 1073.15, SPECIAL_METALS},
     {"8190", ROOM, "Agazhanov and others, 2019"},
     {0}}},
    {"titanium", "pure titanium", {
     {TABLE("[200,24.5],[300,21.9],[400,20.4],"
            "[600,19.4],[800,19.7],[1000,20.7]"),
      200, 1000, INCROPERA},
     {"4500", ROOM, INCROPERA},
     {"522", ROOM, INCROPERA}}},
    {"aluminium", "pure aluminium", {
     {TABLE("[200,237],[300,237],[400,240],[600,231],[800,218]"),
      200, 800, INCROPERA},
     {"2702", ROOM, INCROPERA},
     {TABLE("[300,903],[400,949],[600,1033],[800,1146]"),
      300, 800, INCROPERA}}},
    {"aluminium_1100", "aluminium 1100", {
     {TABLE("[100,249.7],[200,215.5],[300,211.8]"),
      100, 300, NIST},
     {"2710", ROOM, "a supplier's table"},
     {"904", ROOM, "a supplier's table"}}},
    {"aluminium_6061", "aluminium 6061-T6", {
     {TABLE("[298.15,167],[373.15,172],[473.15,177],[573.15,180]"),
      298.15, 573.15, ASM},
     {"2700", ROOM, ASM},
     {"896", ROOM, ASM}}},
    {"aluminium_6063", "aluminium 6063-T5", {
     {TABLE("[100,213.8],[200,198.6],[300,200.5]"),
      100, 300, NIST},
     {"2700", ROOM, "Cryosoft"},
     {0}}},
    {"copper", "pure copper", {
     {TABLE("[200,413],[300,401],[400,393],[600,379],[800,366],[1000,352]"),
      200, 1000, INCROPERA},
     {"8933", ROOM, INCROPERA},
     {"385", ROOM, INCROPERA}}},
    {"brass", "cartridge brass, 70% copper", {
     {TABLE("[200,95],[300,110],[400,137],[600,149]"),
      200, 600, INCROPERA},
     {"8530", ROOM, INCROPERA},
     {"380", ROOM, INCROPERA}}},
    {"silicon", "silicon", {
     {TABLE("[200,264],[300,148],[400,98.9],"
            "[600,61.9],[800,42.4],[1000,31.2]"),
      200, 1000, INCROPERA},
     {"2330", ROOM, INCROPERA},
     {TABLE("[300,712],[400,790],[600,867],[800,913],[1000,946]"),
      300, 1000, INCROPERA}}},
    {"concrete", "dry concrete, with the upper limit of conductivity", {
     {FORMULA("2-0.2451*" HUNDREDS "+0.0107*" HUNDREDS "^2"),
      293.15, 1473.15, EUROCODE_2},
     {"2300", ROOM, INCROPERA},
     {TABLE("[293.15,900],[373.15,900],[473.15,1000],"
            "[673.15,1100],[1473.15,1100]"),
      293.15, 1473.15, EUROCODE_2}}},
    {"concrete_lower", "dry concrete, with the lower limit of conductivity", {
     {FORMULA("1.36-0.136*" HUNDREDS "+0.0057*" HUNDREDS "^2"),
      293.15, 1473.15, EUROCODE_2},
     {"2300", ROOM, INCROPERA},
     {TABLE("[293.15,900],[373.15,900],[473.15,1000],"
            "[673.15,1100],[1473.15,1100]"),
      293.15, 1473.15, EUROCODE_2}}},
    {"glass", "soda-lime glass", {
     {"1.0", ROOM, EN_12524},
     {"2500", ROOM, EN_12524},
     {"750", ROOM, EN_12524}}},
    {"mineral_wool", "felted mineral wool", {
     {"0.035", ROOM, ASHRAE},
     {"97.5", ROOM, ASHRAE},
     {"840", ROOM, ASHRAE}}},
    {"fr4_in_plane", "FR4 with no copper, along the board", {
     {"1.059", ROOM, SARVAR},
     {0},
     {"999", ROOM, NIST ", for G-10"}}},
    {"fr4_through_plane", "FR4 with no copper, through the board", {
     {"0.343", ROOM, SARVAR},
     {0},
     {"999", ROOM, NIST ", for G-10"}}},
    {0},
};
/* clang-format on */
