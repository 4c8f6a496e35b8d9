#include "names/short_forms.h"

#include <stddef.h>

// clang-format off
const char *const short_forms[] = {
    /* Saints, titles and the compass. */
    "st saint sainte sankt sint street station sant", "ste sainte", "sts saints", "skt sankt",
    "s san sao santo santa sant south sud sur", "sta santa station", "sto santo", "sv svaty svata sveti sveta",
    "sw swietego swietej southwest", "св святои святого свети света", "αγ αγιοσ αγια αγιου",
    "n north nord norte", "e east", "w west", "ne northeast", "nw northwest", "se southeast",
    "nth north", "sth south", "gt great", "lt little", "upr upper", "lwr lower",
    "dr doctor docteur doktor doutor drive", "prof professor professeur", "gen general", "gral general",
    "gal general", "mal marechal", "pdt president", "pres president presidente", "sra senhora senora",
    "sr senhor senor", "ntra nuestra", "mt mount mont", "mte monte", "ft fort",
    /* Ways. */
    "rd road", "ave avenue", "av avenue avenida avinguda", "avda avenida", "avd avenida", "blvd boulevard",
    "bd boulevard", "bld boulevard", "bvd boulevard", "ln lane", "ct court", "cres crescent", "cl close calle",
    "tce terrace", "ter terrace", "hwy highway", "pkwy parkway", "pky parkway", "fwy freeway", "expy expressway",
    "tpke turnpike", "sq square", "pl place platz plaza plac plein placa", "plz plaza", "pza plaza piazza",
    "pzza piazza", "ple piazzale", "vle viale", "cso corso", "pr praca", "pca praca", "pc praca", "lg largo",
    "lgo largo", "r rua rue", "c calle carrer", "ctra carretera", "rte route", "fg faubourg", "fbg faubourg",
    "ch chemin", "str strasse straat street strada", "ul ulica", "al aleja aleje alameda allee", "os osiedle",
    "nam namesti", "cd caddesi", "cad caddesi", "sk sokak", "jl jalan", "cnr corner", "opp opposite",
    "ул улица", "пл площадь площад площа", "пр проспект проезд", "просп проспект", "пер переулок", "бул бульвар булевард",
    "вул вулиця", "ст станция", "πλ πλατεια", "λεωφ λεωφοροσ",
    /* Places. */
    "stn station", "hbf hauptbahnhof", "hb hauptbahnhof", "bf bahnhof", "bhf bahnhof", "zob busbahnhof",
    "cs centraal", "hl hlavni", "gl glowny glowna", "dw dworzec", "est estacao estacion", "staz stazione",
    "ctr center centre", "centre center", "harbour harbor", "theatre theater", "jct junction", "jn junction",
    "xing crossing", "pk park", "gdns gardens", "hts heights", "br bridge", "pt point port pont",
    "pte porte puente puerta ponte", "pta porta puerta", "pto puerto porto", "intl international",
    "univ university universite universitat universidad universidade universita", "uni universitat university",
    "hosp hospital", "hop hopital", "kh krankenhaus", "sch school", "tc transit", "term terminal",
    /* Numbers. */
    "1 first", "2 second", "3 third", "4 fourth", "5 fifth", "6 sixth", "7 seventh", "8 eighth", "9 ninth", "10 tenth",
    NULL};
// clang-format on
