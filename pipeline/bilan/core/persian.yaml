# Persian for the English of reports, workbooks and styles. A name that is not here whole is put together from its words.

# Titles and sentences
Water balance: بیلان آب
"Mean of the water years {first} to {last}": "میانگین سال‌های آبی {first} تا {last}"
"One typical year of the water years {first} to {last}": "یک سال نمونه از سال‌های آبی {first} تا {last}"
"Read the warnings before you use these figures ({count})": "پیش از استفاده از این ارقام، هشدارها را بخوانید ({count})"
Some of these results are not to be relied on: برخی از این نتایج قابل اعتماد نیستند
"Precipitation = actual evapotranspiration + runoff + infiltration + change in storage. Plain and highland make up a study area; the aquifer lies within them. MCM is million m³.": "بارندگی = تبخیر و تعرق واقعی + رواناب + نفوذ + تغییر ذخیره. دشت و ارتفاعات با هم محدوده مطالعاتی را می‌سازند و آبخوان درون آن‌هاست."
"Each map is the mean water year. Values beyond a legend's ends take the colour of that end.": "هر نقشه میانگین سال آبی است. مقادیر بیرون از دو سر راهنما، رنگ همان سر را می‌گیرند."
"The charts need JavaScript. Their figures are in the workbook and the CSV files.": "نمودارها به جاوااسکریپت نیاز دارند. ارقام آن‌ها در کاربرگ و جدول‌های خروجی آمده است."
"Errors of monthly values at each station, estimated from the others. Far from stations, and above the highest, they are larger.": "خطای مقادیر ماهانه هر ایستگاه، وقتی از ایستگاه‌های دیگر برآورد شود. دور از ایستگاه‌ها و بالاتر از مرتفع‌ترین آن‌ها خطا بیشتر است."
"The weather came as rasters, whose accuracy bilan cannot measure.": "داده‌های هواشناسی رستری بوده‌اند و بیلان نمی‌تواند دقت آن‌ها را بسنجد."
"Largest unexplained part of any cell's balance": بزرگ‌ترین باقی‌مانده بیلان در یک سلول
"Low and high bound each term while the balances are closed. Percentiles come from an ensemble, where one was run.": "هر جزء هنگام بستن بیلان میان حد پایین و حد بالا می‌ماند. صدک‌ها، اگر آمده باشند، از تحلیل عدم قطعیت‌اند."
Further plots are in these files: نمودارهای دیگر در این پرونده‌ها هستند
"Gauged and simulated flow; held-out years lie right of the dotted line": "جریان مشاهده‌ای و شبیه‌سازی‌شده؛ سال‌های آزمون سمت راست خط‌چین‌اند"
All together: همه با هم
Balance by study area: بیلان محدوده‌های مطالعاتی
Maps: نقشه‌ها
Months and years: ماه‌ها و سال‌ها
Interpolation accuracy: دقت درون‌یابی
Data quality: کیفیت داده‌ها
Assumptions and notices: فرض‌ها و تذکرها
Search: جست‌وجو
Show more: نمایش بیشتر
Stations: ایستگاه‌ها
North: شمال
Zones: پهنه‌ها
Mean months: میانگین ماهانه
Water years: سال‌های آبی
Warnings: هشدارها
Warning: هشدار
Assumptions: فرض‌ها
Assumption: فرض
"None": موردی نیست
Method: روش
Time step: گام زمانی
Soil rule: قاعده رطوبت خاک
Grid: شبکه
Summary: خلاصه
Monthly balance: بیلان ماهانه
Parameter: پارامتر
Unit: واحد
Year: سالانه
Notes: تذکرها
Type: نوع
Text: متن
Mean year: میانگین سالانه
Relief: پستی و بلندی
Does not close: بسته نمی‌شود
Accounts: بیلان کامل
Discrepancies: ناترازی‌ها
Water resources: منابع آب
Discrepancies, before and after: ناترازی‌ها، پیش و پس از تعدیل
Renewable, potential and plannable water: آب تجدیدپذیر، پتانسیل آب و آب قابل برنامه‌ریزی
"The aquifer's balance, before and after": بیلان آبخوان، پیش و پس از تعدیل
The five balances: پنج بیلان
Shares of the rain: سهم‌ها از بارندگی
Return flows: آب برگشتی
Wastewater: فاضلاب و پساب
Surplus and its range: بارندگی مفید و دامنه آن
Percentiles by zone: صدک‌ها به تفکیک پهنه
Uncertainty: عدم قطعیت
Origin of each month: منشأ آمار هر ماه
Cumulative reference: مقدار تجمعی مرجع
Cumulative station: مقدار تجمعی ایستگاه
Double-mass curves: منحنی‌های جرم مضاعف
Water year: سال آبی
Station less its neighbours: اختلاف ایستگاه با همسایه‌ها
Proposed index period: دوره شاخص پیشنهادی
Records: آمار
Doubtful stations: ایستگاه‌های مشکوک
Flagged months: ماه‌های مشکوک
Filling, tried on hidden values: آزمون بازسازی روی مقادیر پنهان‌شده
Breaks: شکست‌ها
Extended records: آمار تطویل‌شده
Station records: آمار ایستگاه‌ها
All stations: همه ایستگاه‌ها
"Elevation (m)": ارتفاع (متر)
Gradients with elevation: گرادیان‌های ارتفاعی
Ranking: رتبه‌بندی
Median over the stations: میانه ایستگاه‌ها
"RMSE (mm a month)": ریشه میانگین مربع خطا (میلی‌متر در ماه)
"Reference (mm a month)": مرجع (میلی‌متر در ماه)
"Formula (mm a month)": رابطه (میلی‌متر در ماه)
The best formulas, on the held-out years: بهترین روابط، در سال‌های آزمون
Climate: اقلیم
Error indices, median over the stations: شاخص‌های خطا، میانه ایستگاه‌ها
Calibration factors: ضرایب واسنجی
Evapotranspiration formulas: روابط تبخیر و تعرق
Fitted settings: تنظیمات برازش‌یافته
Fit to the gauges: برازش به ایستگاه‌های آب‌سنجی
Calibration: واسنجی
Flow: آبدهی
Base flow: جریان پایه
Gauges: ایستگاه‌های آب‌سنجی
Stable and natural flow: جریان پایدار و طبیعی
"Ungauged outlets: the soundest methods": "خروجی‌های بدون ایستگاه: مطمئن‌ترین روش‌ها"
"Ungauged outlets: all methods": "خروجی‌های بدون ایستگاه: همه روش‌ها"
Regional curves: روابط منطقه‌ای
Fitted coefficients: ضرایب برازش‌یافته
Samples: نمونه‌ها
Left out: کنار گذاشته
Salinity against discharge: شوری در برابر آبدهی
Salinity by water year: شوری به تفکیک سال آبی
Surface flow: جریان سطحی
"The formulas' ranks for the year": رتبه سالانه روابط
Score: امتیاز
Month of the water year: ماه سال آبی
The formulas against the pan: روابط در برابر تشت
Scores by month, season and year: امتیازها به تفکیک ماه، فصل و سال
"Area (km²)": مساحت (کیلومتر مربع)
"Evaporation (MCM a year)": تبخیر (میلیون مترمکعب در سال)
"Storage (MCM)": ذخیره (میلیون مترمکعب)
Area and loss at each survey: مساحت و تلفات در هر هیدروگرافی
Loss by survey and storage: تلفات به تفکیک هیدروگرافی و ذخیره
Segment: قطعه
Wind shelter: بادپناهی
Wind sheltering coefficients: ضرایب بادپناهی
The energy budget: بیلان انرژی
Scenes and their anchors: تصاویر و پیکسل‌های سرد و گرم
"The lake's evaporation by SEBAL": تبخیر دریاچه به روش سبال
SEBAL against the pan: سبال در برابر تشت
"The lake's evaporation in a mean year": تبخیر دریاچه در سال میانگین
Reservoir evaporation: تبخیر از مخزن

# Units and months
"km²": کیلومتر مربع
km: کیلومتر
mm: میلی‌متر
MCM: میلیون مترمکعب
"°C": درجه سلسیوس
"%": درصد
m: متر
"m³/s": مترمکعب بر ثانیه
"mm/day": میلی‌متر در روز
"mm/hour": میلی‌متر در ساعت
"W/m²": وات بر مترمربع
K: کلوین
rad: رادیان
MCM a year: میلیون مترمکعب در سال
mm a month: میلی‌متر در ماه
mm a year: میلی‌متر در سال
Mehr: مهر
Aban: آبان
Azar: آذر
Dey: دی
Bahman: بهمن
Esfand: اسفند
Farvardin: فروردین
Ordibehesht: اردیبهشت
Khordad: خرداد
Tir: تیر
Mordad: مرداد
Shahrivar: شهریور
January: ژانویه
February: فوریه
March: مارس
April: آوریل
May: مه
June: ژوئن
July: ژوئیه
August: اوت
September: سپتامبر
October: اکتبر
November: نوامبر
December: دسامبر
Jalali: شمسی
Gregorian: میلادی
to: تا

# Zones, layers and classes
study area: محدوده مطالعاتی
basin: حوضه
aquifer: آبخوان
plain: دشت
highland: ارتفاعات
highland overlooking: ارتفاعات مشرف
highland other: ارتفاعات غیرمشرف
outside aquifer: خارج آبخوان
outside: خارج آبخوان
lake: دریاچه
isohyets: خطوط هم‌باران
isotherms: خطوط هم‌دما
iso pet: خطوط هم‌تبخیر و تعرق پتانسیل
iso evaporation: خطوط هم‌تبخیر
forest: جنگل
cropland: کشاورزی
barren: بایر
orchard: باغ
rangeland: مرتع
rock: سنگی
saline and wet land: شور و مرطوب
built-up: مسکونی
water: آب
land: خشکی
cloud: ابر
not given: داده نشده

# The accounts
hydroclimatological: هیدروکلیماتولوژی
general: عمومی
surface water: آب سطحی
groundwater: آب زیرزمینی
balance: بیلان
term: "جزء"
figure: شاخص
sign: علامت
initial: اولیه
reconciled: تعدیل‌شده
change: تغییر
trust: اعتماد
status: وضعیت
lower bound: حد پایین
upper bound: حد بالا
high: زیاد
medium: متوسط
low: کم
free: آزاد
run: از اجرا
assumed: فرض‌شده
given: داده‌شده
derived: مشتق
missing: بدون آمار
inflow: ورودی
raw discrepancy: ناترازی اولیه
remaining: باقی‌مانده
irrigation return: آب برگشتی کشاورزی
waste return: آب برگشتی شرب و صنعت
irrigation use: مصرف کشاورزی
waste use: مصرف شرب و صنعت
river: رودخانه
lateral inflow: ورودی جانبی
river recharge: تغذیه از رودخانه
artificial recharge: تغذیه مصنوعی
wells: چاه‌ها
springs qanats: چشمه‌ها و قنات‌ها
underground inflow: ورودی زیرزمینی
underground outflow: خروجی زیرزمینی
aquifer storage: تغییر ذخیره آبخوان
aquifer drainage: زهکشی آبخوان
soil storage: تغییر ذخیره خاک
surface storage: تغییر ذخیره سطحی
surface inflow: ورودی سطحی
surface outflow: خروجی سطحی
imports: آب انتقالی ورودی
exports: آب انتقالی خروجی
return to rivers: برگشت به رودخانه‌ها
highland drainage: زهکشی ارتفاعات
well exports: انتقال از چاه‌ها
surface withdrawals: برداشت سطحی
net use: مصرف خالص
green water: آب سبز
internal renewable: تجدیدپذیر داخلی
natural renewable: تجدیدپذیر طبیعی
actual renewable: تجدیدپذیر واقعی
exploitable: قابل بهره‌برداری
unallocated: تخصیص‌نیافته
water potential: پتانسیل آب
surface potential: پتانسیل آب سطحی
groundwater potential: پتانسیل آب زیرزمینی
plannable surface water: آب سطحی قابل برنامه‌ریزی
plannable groundwater: آب زیرزمینی قابل برنامه‌ریزی
pct of rain: "(درصد بارندگی)"
industry: صنعت
domestic: شرب
agriculture: کشاورزی
export: انتقال
unused: بدون مصرف
use: مصرف
withdrawal: برداشت
over aquifer: روی آبخوان
share: سهم
aquifer share: سهم آبخوان
return: برگشتی
to aquifer: به آبخوان
to river: به رودخانه
to outside: به خارج آبخوان
zone: ناحیه
produced: تولیدشده
delivered: تحویل‌شده
loss to ground: هدررفت به زمین
sewage: فاضلاب
seeping: نفوذی
collected: جمع‌آوری‌شده
used raw: مصرف خام
released raw: رهاسازی خام
treated: تصفیه‌شده
effluent reuse: بازمصرف پساب
effluent river: پساب به رودخانه
effluent recharge: تغذیه با پساب
effluent evaporation: تبخیر پساب
effluent export: انتقال پساب
capacity: ظرفیت خاک
main driver: عامل اصلی
raster: رستری
lumped: یکپارچه
"5th percentile": "صدک ۵"
median: میانه
"95th percentile": "صدک ۹۵"
runoff share: سهم رواناب

# Methods
monthly: ماهانه
daily: روزانه
auto: خودکار
guideline: دستورالعمل
thornthwaite: تورنت‌وایت
thornthwaite mather: تورنت‌وایت-ماتر
bucket: مخزن ساده
normals: نرمال‌ها و بی‌هنجاری‌ها
kriging: کریجینگ
thiessen: تیسن
idw: عکس فاصله
blocks: حذف گروهی
leave one out: حذف تک‌به‌تک
own normal: نرمال خود ایستگاه
difference: تفاضل
ratio: نسبت
best fit: بهترین برازش
power: توانی
exponential: نمایی
linear: خطی
logarithmic: لگاریتمی
penman monteith: پنمن-مانتیث
doorenbos pruitt: دورنبوس-پرویت
jensen haise: جنسن-هیز
hargreaves: هارگریوز
makkink: مک‌کینک
linacre: لیناکر
mcguinness bordne: مک‌گینس-بوردن
turc: تورک
priestley taylor: پریستلی-تیلور
blaney criddle: بلانی-کریدل
meyer: مایر
dalton: دالتون
rohwer: روهور
brockamp wenner: بروکامپ-ونر
penman: پنمن
mahringer: ماهرینگر
trabert: ترابرت
wmo: "WMO"
albrecht: آلبرشت
abtew: آبتیو
hamon: هامون
stephens stewart: استفنز-استوارت
papadakis: پاپاداکیس
marciano: مارسیانو
shahtin: شاهتین
hefner: هفنر
ivanov: ایوانف
tikhomirov: تیچومیروف
usbr: "USBR"
sebal: سبال
energy budget: بیلان انرژی
glm: "GLM"
w2: "W2"
calibrated: واسنجی‌شده
radiation: تابشی
mass transfer: انتقال جرم
indian: هندی
justin: جاستین
lacey: لیسی
icar: "ICAR"
khosla: خوسلا
coutagne: کوتاین
scs: "SCS"
transfer: انتقال
regional: منطقه‌ای
empirical: تجربی
shifted: جابه‌جاشده
area ratio: نسبت مساحت
specific discharge: آبدهی ویژه
runoff coefficient: ضریب رواناب
rain: بارندگی
de martonne: دومارتن

# Columns and labels
kind: نوع
name: نام
area: مساحت
variable: متغیر
stations: ایستگاه‌ها
unit: واحد
"n": تعداد
rmse: "RMSE"
mae: "MAE"
mbe: "MBE"
gsd: "GSD"
crm: "CRM"
nse: "NSE"
r2: "R²"
r: همبستگی
spearman: اسپیرمن
modified efficiency: کارایی اصلاح‌شده
agreement: توافق
months with data: ماه‌های دارای آمار
"stations under 80%": "ایستگاه‌های زیر ۸۰ درصد"
lowest: کمترین ارتفاع
highest: بیشترین ارتفاع
station id: کد ایستگاه
longitude: طول جغرافیایی
latitude: عرض جغرافیایی
months: تعداد ماه
zone id: کد پهنه
zone name: نام پهنه
coverage: پوشش
"no": خیر
"yes": بله
observed: مشاهده‌ای
adjusted: اصلاح‌شده
filled: بازسازی‌شده
rejected: ردشده
start: آغاز
end: پایان
reason: دلیل
flag: علامت
flagged: مشکوک
gross: خطای فاحش
stuck: تکراری
zero: صفر مشکوک
outlier: پرت
impossible: ناممکن
place: مکان
height: ارتفاع
as given: مقدار داده‌شده
origin: منشأ
breaks: شکست‌ها
mean: میانگین
years: تعداد سال
significant: معنی‌دار
break year: سال شکست
pettitt year: سال آزمون پتیت
p value: "مقدار P"
before: پیش از اصلاح
after: پس از اصلاح
adjustment: اصلاح
applied as: نوع اصلاح
step: پله
factor: ضریب
from stations: از ایستگاه‌های
own years: سال‌های خود ایستگاه
base years: سال‌های مبنا
effective years: سال‌های مؤثر
years added: سال‌های افزوده
scheme: شیوه
in use: به‌کاررفته
year: سال
region: منطقه
season: فصل
per km: در کیلومتر
standard error: خطای معیار
break: شکست
per km above break: در کیلومتر، بالای شکست
family: خانواده
rank: رتبه
climate: اقلیم
arid: خشک
semi-arid: نیمه‌خشک
Mediterranean: مدیترانه‌ای
semi-humid: نیمه‌مرطوب
humid: مرطوب
very humid: بسیار مرطوب
stage: مرحله
score: امتیاز
k: ضریب
key: کلید
value: مقدار
fitted: برازش
held out: آزمون
period: دوره
bias: اریبی
recorded: ثبت‌شده
stable: پایدار
natural: طبیعی
detrended: روندزدایی‌شده
ec mean: میانگین هدایت الکتریکی
ec lowest: کمترین هدایت الکتریکی
ec highest: بیشترین هدایت الکتریکی
ec at annual flow: هدایت الکتریکی در آبدهی سالانه
ec over days: هدایت الکتریکی از آبدهی روزانه
base flow share: سهم جریان پایه
outlet: خروجی
left out error: خطای حذف تک‌به‌تک
coefficient: ضریب
remark: توضیح
a: "A"
b: "B"
worst error: بدترین خطا
samples: نمونه‌ها
trend pct a year: روند (درصد در سال)
water year: سال آبی
flow at lowest: آبدهی در کمترین
flow at highest: آبدهی در بیشترین
sampled flow: آبدهی نمونه‌ها
annual flow: آبدهی سالانه
off curve: بیرون از منحنی
evaporation: تبخیر
volume: حجم
reference: مرجع
month: ماه
scale: مقیاس
survey: هیدروگرافی
storage: ذخیره
loss: تلفات
sediment: سهم رسوب
segment: قطعه
wind from: جهت باد
wsc: ضریب بادپناهی
measured: اندازه‌گیری‌شده
uniform: یکنواخت
per segment: به تفکیک قطعه
source: منبع
wind: باد
days: تعداد روز
mm day: میلی‌متر در روز
model: مدل
profile values: مقادیر نیمرخ
profile: نیمرخ
scene: تصویر
date: تاریخ
clear share: سهم بدون ابر
hot: گرم
cold: سرد
hot k: دمای پیکسل گرم (کلوین)
cold k: دمای پیکسل سرد (کلوین)
x: "X"
"y": "Y"

# Parts of notices
" outside the zones named": "، بیرون از پهنه‌های نام‌برده"
the pan times its coefficient: تبخیر تشت ضرب در ضریب آن
the USBR formula, as there is no pan: "رابطه USBR، به سبب نبود تشت"
the mean year: سال میانگین
the median year: سال میانه
from stations left out: از حذف تک‌به‌تک ایستگاه‌ها
as set: طبق تنظیم
"outline's": مرز دریاچه
"last survey's largest": بیشینه آخرین هیدروگرافی
"the DEM's mean in each of its cells": میانگین ارتفاع در هر سلول آن
precipitation: بارندگی
temperature: دما
pan: تشت
