# Notices in Persian. Each {} of the English is a name or a number, which {0}, {1} and so on put in its place.
"Withdrawals without a zone are taken to lie over the aquifer":
  "برداشت‌هایی که ناحیه ندارند روی آبخوان فرض شده‌اند"
"{} is missing, so it is whatever closes its balance, and checks nothing, in":
  "{0} داده نشده و باقی‌مانده بیلان به جای آن نشسته است؛ پس این بیلان چیزی را کنترل نمی‌کند، در"
"Not given, and assumed to be 0: {}. In":
  "داده نشده و صفر فرض شده است: {0}. در"
"works: no return flow is assumed for":
  "works: برای این موارد آب برگشتی فرض نشده است"
"Today's use exceeds the recorded flow, so the stable flow is 0, at":
  "مصرف امروز از جریان ثبت‌شده بیشتر است، پس جریان پایدار صفر است، در"
"The towns use more water than the domestic withdrawals give, in":
  "مصرف شهرها از برداشت شرب بیشتر است، در"
"towns: {} is assumed to be {} for":
  "towns: مقدار {0} برابر {1} فرض شده است، برای"
"returns: it is assumed that {}, in":
  "returns: فرض شده است که {0}، در"
"planning: {} is assumed to be 0 in":
  "planning: مقدار {0} صفر فرض شده است، در"
"planning: without {}, {} is left blank for":
  "planning: بدون {0}، مقدار {1} خالی مانده است، برای"
"{} of {} members cannot close inside the ranges, and count as near as they came":
  "{0} عضو از {1} عضو در دامنه‌ها بسته نمی‌شوند و نزدیک‌ترین جوابشان به حساب آمده است"
"Plain and highland are derived from the DEM: highland has a slope over {}% or a relief over {} m within {} km, and no aquifer. Look at them in zones.gpkg (landforms)":
  "دشت و ارتفاعات از مدل رقومی ارتفاع به دست آمده‌اند: ارتفاعات شیب بیش از {0} درصد یا اختلاف ارتفاع بیش از {1} متر در شعاع {2} کیلومتر دارد و آبخوان ندارد. آن‌ها را در zones.gpkg ببینید (landforms)"
"{}: its codes are taken as {} ({}.table)":
  "{0}: کدهای آن چنین فرض شده‌اند: {1} (کلید جدول در {2})"
"Features that share an id are counted as one zone":
  "عارضه‌های هم‌شناسه یک پهنه به حساب آمده‌اند"
"Zones without any area were left out":
  "پهنه‌های بدون مساحت کنار گذاشته شدند"
"These zones lie in no study area":
  "این پهنه‌ها در هیچ محدوده مطالعاتی نیستند"
"These zones cross a study area's edge; each is counted whole, under the one with most of it":
  "این پهنه‌ها از مرز محدوده مطالعاتی می‌گذرند؛ هر یک به‌تمامی در محدوده‌ای آمده که بیشترِ آن را دارد"
"The {} is derived as each study area less the {}":
  "{0} از کم کردن {1} از هر محدوده مطالعاتی به دست آمده است"
"{}: these columns are not known, and were passed over":
  "{0}: این ستون‌ها ناشناخته‌اند و خوانده نشدند"
"{}.tables: '{}' is not a known table, and was passed over. {}":
  "{0}: جدول «{1}» ناشناخته است و خوانده نشد. {2}"
"{}: {} value(s) outside {} were left out":
  "{0}: {1} مقدار بیرون از دامنه {2} کنار گذاشته شد"
"{}: the minimum is above the maximum":
  "{0}: حداقل از حداکثر بیشتر است"
"{}: {} value(s) stand twice, alike; one of each is kept":
  "{0}: {1} مقدار عیناً تکرار شده است؛ از هر کدام یکی نگه داشته شد"
"The minima and maxima are not used. {}":
  "حداقل‌ها و حداکثرها به کار نرفته‌اند. {0}"
"{}: its bands have no dates; they are taken as {} ({}.start)":
  "{0}: باندها تاریخ ندارند و {1} فرض شده‌اند (کلید start در {2})"
"{}: states no unit; {} is assumed ({}.units)":
  "{0}: واحد ندارد؛ {1} فرض شده است (کلید units در {2})"
"{}: read as metres in each step. For ERA5's monthly means, which are metres a day, set {}.units: m/day":
  "{0}: به‌صورت متر در هر گام خوانده شد. برای میانگین‌های ماهانه ERA5 که متر در روز هستند، در {1} بنویسید units: m/day"
"{}: features without a {} were left out":
  "{0}: عارضه‌های بدون {1} کنار گذاشته شدند"
"{}: its text had no or a wrong encoding, and was read as Windows-1256 or UTF-8":
  "{0}: کدگذاری متن نامعلوم یا نادرست بود و با Windows-1256 یا UTF-8 خوانده شد"
"Files that bilan did not write had the names of its outputs, and were kept as":
  "پرونده‌هایی که بیلان ننوشته بود هم‌نام خروجی‌ها بودند و با این نام‌ها نگه داشته شدند"
"{}: holds the inputs or is in use, so its files were replaced one by one, not at once":
  "{0}: ورودی‌ها را در خود دارد یا در حال استفاده است، پس پرونده‌ها یکی‌یکی جایگزین شدند"
"{}: the lowest level is taken as the bed, with no water below it":
  "{0}: پایین‌ترین تراز، کف مخزن فرض شده است"
"{}: these stations are not in {}, so their records are not used":
  "{0}: این ایستگاه‌ها در {1} نیستند، پس آمارشان به کار نرفته است"
"{}: these stations lie far away; check their coordinates":
  "{0}: این ایستگاه‌ها بسیار دورند؛ مختصاتشان را بررسی کنید"
"{}: stations on one spot are merged, by their mean in each month":
  "{0}: ایستگاه‌های هم‌مکان با میانگین هر ماه یکی شده‌اند"
"{}: these elevations are far from the DEM's; they are used as given":
  "{0}: ارتفاع این ایستگاه‌ها با مدل رقومی بسیار فرق دارد؛ همان مقدار داده‌شده به کار رفته است"
"{}: elevations are taken from the DEM for":
  "{0}: ارتفاع این ایستگاه‌ها از مدل رقومی گرفته شده است"
"{}: ids that differ only in leading zeros are joined":
  "{0}: شناسه‌هایی که فقط در صفرهای آغازین فرق دارند یکی شده‌اند"
"More is allocated than is exploitable, which mines the stores, in":
  "تخصیص از آب قابل بهره‌برداری بیشتر است و ذخایر را تهی می‌کند، در"
"Closing took these terms to the end of their range; check them":
  "بستن بیلان این اجزا را به انتهای دامنه‌شان رساند؛ آن‌ها را بررسی کنید"
"Only one typical year is run: {} of {} (model.typical_year)":
  "فقط یک سال نمونه اجرا شده است: {0} از دوره {1} (model.typical_year)"
"These zones have data on only a part (coverage); their depths are means over that part, and their volumes take the rest to be alike":
  "فقط بخشی از این پهنه‌ها داده دارد (پوشش)؛ عمق‌ها میانگین همان بخش‌اند و در حجم‌ها بقیه همانند آن فرض شده است"
"Snow never thaws on a part of these zones, and builds up in storage_change":
  "در بخشی از این پهنه‌ها برف هرگز ذوب نمی‌شود و در تغییر ذخیره انباشته می‌شود"
"These study areas overlap others, so their sum counts some ground twice":
  "این محدوده‌های مطالعاتی هم‌پوشانی دارند، پس در جمعشان بخشی دو بار شمرده شده است"
"The daily method has no snow, but ran on ground with a freezing month in":
  "روش روزانه برف ندارد، ولی در زمین‌های دارای ماه یخبندان اجرا شده است، در"
"Resumed an unfinished run: {} of {} tiles were already done":
  "اجرای ناتمام ادامه یافت: {0} قطعه از {1} قطعه از پیش آماده بود"
"The monthly method turns nearly all rain into AET where it is under {} mm a year (model.step: auto). That is this much of these zones (arid_share)":
  "جایی که بارندگی کمتر از {0} میلی‌متر در سال است، روش ماهانه تقریباً همه آن را تبخیر و تعرق واقعی می‌گیرد (model.step: auto). سهم چنین زمینی در این پهنه‌ها"
"Groundwater stands within 1 m of the surface, where 3% of the pan is only a lower bound (groundwater.curve), in":
  "عمق آب زیرزمینی کمتر از یک متر است و ۳ درصد تبخیر تشت در آنجا فقط حد پایین است (groundwater.curve)، در"
"Runoff is assumed to be 20% of the surplus{} (model.runoff_share)":
  "رواناب ۲۰ درصد بارندگی مفید فرض شده است{0} (model.runoff_share)"
"The run starts with dry soil and no snow (model.spin_up_years, model.initial_soil_mm)":
  "اجرا با خاک خشک و بدون برف آغاز می‌شود (model.spin_up_years, model.initial_soil_mm)"
"Each new month also moves the earlier years a little, unless {}.interpolation.normals fixes a period":
  "هر ماه تازه سال‌های پیشین را هم اندکی تغییر می‌دهد، مگر آنکه در {0} با interpolation.normals دوره‌ای ثابت شود"
"Water year {} has only {} month(s). It is provisional, takes its heat index from the latest twelve months, and is left out of the means":
  "سال آبی {0} فقط {1} ماه دارد. موقت است، شاخص حرارتی را از دوازده ماه آخر می‌گیرد و در میانگین‌ها نیامده است"
"Study area {}: accounts.open_water replaces the run's open-water evaporation of {} MCM":
  "محدوده {0}: accounts.open_water جای تبخیر از سطح آزادِ اجرا را که {1} میلیون مترمکعب بود گرفته است"
"The fitted runoff share is held at its bound for":
  "سهم رواناب برازش‌یافته در کران خود نگه داشته شده است، برای"
"The runoff share is left as it is: that needs daily flows, or calibration.gauges.base_flow_share":
  "سهم رواناب تغییر نکرده است: این کار آبدهی روزانه یا calibration.gauges.base_flow_share می‌خواهد"
"These water years are held out (calibration.held_out_years)":
  "این سال‌های آبی برای آزمون کنار گذاشته شده‌اند (calibration.held_out_years)"
"The fit stopped at a bound, so rain, use or underground flow may be at fault rather than the soil":
  "برازش به کران رسید؛ شاید اشکال از بارندگی، مصرف یا جریان زیرزمینی باشد و نه از خاک"
"Water year {} only fills the soil, and is not fitted (model.spin_up_years)":
  "سال آبی {0} فقط خاک را پر می‌کند و در برازش نیامده است (model.spin_up_years)"
"Without daily flows or a base_flow_share, the empirical formulas are fitted to the whole flow of":
  "بدون آبدهی روزانه یا سهم جریان پایه، روابط تجربی به کل جریان این ایستگاه‌ها برازش یافته‌اند"
"SCS: plants are taken to grow in months {} to {} (surface_flow.growing_months)":
  "SCS: فصل رشد از ماه {0} تا ماه {1} فرض شده است (surface_flow.growing_months)"
"{}: the flow is more than the rain on the catchment; check the area and the units":
  "{0}: جریان از بارندگی حوضه بیشتر است؛ مساحت و واحدها را بررسی کنید"
"These stations have too little {} to compare":
  "این ایستگاه‌ها برای مقایسه، داده کافی از {0} ندارند"
"{}: its {} stations all take one latitude and elevation. --stations gives each its own":
  "{0}: هر {1} ایستگاه یک عرض جغرافیایی و ارتفاع گرفته‌اند. با --stations هر یک مقدار خود را می‌گیرد"
"{}: wind is taken as measured at 2 m (--wind-height)":
  "{0}: ارتفاع اندازه‌گیری باد ۲ متر فرض شده است (--wind-height)"
"{}: {} row(s) lack a value that a formula needs, and are left blank there":
  "{0}: {1} سطر مقدار لازم برای یک رابطه را ندارد و خالی مانده است"
"The outlets are estimated from the naturalised flow of":
  "خروجی‌ها از جریان طبیعی‌شده این ایستگاه‌ها برآورد شده‌اند"
"These formulas lack what they need at the outlets":
  "داده لازم برای این روابط در خروجی‌ها موجود نیست"
"{} gauged catchment(s) are too few for a regional curve, which needs four":
  "{0} حوضه دارای ایستگاه برای رابطه منطقه‌ای کم است؛ چهار حوضه لازم است"
"salinity: left out of {}'s curve as outliers, or for want of flow":
  "شوری: این نمونه‌ها پرت یا بدون آبدهی بودند و در منحنی {0} نیامدند"
"salinity: {} has too few different samples for a curve":
  "شوری: {0} برای رسم منحنی نمونه کافی ندارد"
"The mean flow of gauge {} lacks these water years (flow.records)":
  "میانگین آبدهی ایستگاه {0} این سال‌های آبی را ندارد (flow.records)"
"{}: the long-term mean is bent to the analyst's helpers ({})":
  "{0}: میانگین درازمدت با نقاط و خطوط کمکی کارشناس اصلاح شده است ({1})"
"{}: the long-term mean is that of {} ({})":
  "{0}: میانگین درازمدت از {1} گرفته شده است ({2})"
"{}: covers {} of the grid's rectangle; elsewhere the stations alone set the mean":
  "{0}: {1} از کادر شبکه را می‌پوشاند؛ در بقیه، میانگین فقط از ایستگاه‌هاست"
"PET by {} is calibrated on Penman-Monteith at {} station(s); the median factor is {} (model.pet.calibrate)":
  "تبخیر و تعرق پتانسیل به روش {0} در {1} ایستگاه با پنمن-مانتیث واسنجی شده است؛ میانه ضریب {2} است (model.pet.calibrate)"
"{}: every gauge is dry in {} month(s); any rain on the map then falls as one event":
  "{0}: در {1} ماه همه باران‌سنج‌ها خشک‌اند؛ بارندگی نقشه در آن ماه‌ها یک رویداد فرض شده است"
"There is no plain or highland zone; aquifers take the plain's coefficients, and the rest the highland's (model.landform)":
  "پهنه دشت یا ارتفاعات وجود ندارد؛ آبخوان‌ها ضرایب دشت و بقیه ضرایب ارتفاعات را گرفته‌اند (model.landform)"
"{}: left out as too far from the grid and the others":
  "{0}: به سبب دوری از شبکه و دیگر ایستگاه‌ها کنار گذاشته شدند"
"{}: no station has a reading, so long-term means stand in, for":
  "{0}: هیچ ایستگاهی آمار ندارد و میانگین درازمدت جایگزین شده است، برای"
"{}: the completed records are used ({} station-months); `bilan stations` lists them":
  "{0}: آمار تکمیل‌شده به کار رفته است ({1} ایستگاه-ماه)؛ فهرست آن را `bilan stations` می‌دهد"
"{}: values far beyond all their neighbours' were left out ({}.interpolation.outliers)":
  "{0}: مقادیر بسیار دور از همه همسایه‌ها کنار گذاشته شدند (کلید interpolation.outliers در {1})"
"{}: {} station-month(s) lack some days, and count as missing":
  "{0}: {1} ایستگاه-ماه روز ناقص دارد و بدون آمار به حساب آمده است"
"The basins differ in their calendars or periods, so the region's {} totals are marked incomplete":
  "تقویم یا دوره حوضه‌ها یکی نیست، پس جمع {0} منطقه ناقص علامت خورده است"
"{}: an earlier basin has these study areas too; the region counts them once":
  "{0}: این محدوده‌ها در حوضه دیگری هم هستند؛ در منطقه یک بار شمرده شده‌اند"
"{} of {} segment-days have a Bowen ratio near −1, and are filled by mass transfer":
  "{0} از {1} قطعه-روز نسبت بوون نزدیک منفی یک دارد و با روش انتقال جرم پر شده است"
"{}: is monthly, so every day of a month has the same weather in the energy budget":
  "{0}: ماهانه است، پس در بیلان انرژی هوای همه روزهای یک ماه یکسان است"
"The {} profiles' heat jumps from day to day, so the budget is {} of what weekly means give. Those are sounder: set energy.window_days to 7":
  "گرمای نیمرخ‌های {0} روزبه‌روز نوسان دارد و نتیجه {1} مقدارِ میانگین‌های هفتگی است. میانگین هفتگی مطمئن‌تر است: energy.window_days را ۷ بگذارید"
"The {} profiles are of segment {} alone, which must stand for the whole lake":
  "نیمرخ‌های {0} فقط از قطعه {1} هستند و نماینده همه دریاچه گرفته شده‌اند"
"The measured profiles name no segment, and are compared with {}'s deepest, {}":
  "نیمرخ‌های اندازه‌گیری‌شده قطعه ندارند و با عمیق‌ترین قطعه {0}، یعنی {1}، مقایسه شده‌اند"
"The surface is at freezing on {} segment-days, and the budget knows no ice":
  "سطح آب در {0} قطعه-روز در دمای انجماد است و بیلان انرژی یخ را در نظر نمی‌گیرد"
"The lake is taken as 0.60 of the pan from Khordad to Shahrivar, and else 0.65 (formulas.pan_coefficient)":
  "تبخیر دریاچه از خرداد تا شهریور ۰٫۶۰ و در بقیه سال ۰٫۶۵ تبخیر تشت فرض شده است (formulas.pan_coefficient)"
"Scores rest on fewer than five values in":
  "امتیازها بر کمتر از پنج مقدار استوارند، در"
"No pan reading, and so no score, in":
  "آمار تشت و در نتیجه امتیازی نیست، در"
"The formulas' factors are judged on the water years":
  "ضرایب روابط با این سال‌های آبی آزموده شده‌اند"
"These storages lie outside a survey's table, and are left blank":
  "این حجم‌ها بیرون از جدول هیدروگرافی‌اند و خالی مانده‌اند"
"The pan and the weather share no day, so the formulas are not scored":
  "آمار تشت و هواشناسی روز مشترک ندارند، پس روابط امتیاز نگرفته‌اند"
"The storage scenarios, in MCM, are (formulas.storages_mcm)":
  "سناریوهای ذخیره به میلیون مترمکعب (formulas.storages_mcm)"
"Meyer's formula takes the lake as deep, with C = 0.36; 0.5 is for a shallow one (formulas.meyer_c)":
  "در رابطه مایر دریاچه عمیق و ضریب ۰٫۳۶ فرض شده است؛ برای دریاچه کم‌عمق ۰٫۵ است (formulas.meyer_c)"
"There is no pan, so the formulas are neither scored nor calibrated":
  "آمار تشت نیست، پس روابط نه امتیاز گرفته‌اند و نه واسنجی شده‌اند"
"The lake is taken to cover the {} area, {} km², all year (lake.levels, lake.area_km2)":
  "مساحت دریاچه در تمام سال برابر مساحت {0}، یعنی {1} کیلومتر مربع، فرض شده است (lake.levels, lake.area_km2)"
"{}: wind is taken as measured at 2 m (weather.wind_height_m)":
  "{0}: ارتفاع اندازه‌گیری باد ۲ متر فرض شده است (weather.wind_height_m)"
"These years have months without a level, and so without a volume":
  "این سال‌ها ماه‌های بدون تراز، و در نتیجه بدون حجم، دارند"
"{}: wind is taken as measured at 2 m (sebal.wind_height_m)":
  "{0}: ارتفاع اندازه‌گیری باد ۲ متر فرض شده است (sebal.wind_height_m)"
"{}: has no radiation for {}, so a clear sky's is taken":
  "{0}: برای {1} تابش ندارد، پس تابش آسمان صاف به کار رفته است"
"{}: the wind of {} m/s is raised to {} for the heat flux":
  "{0}: برای شار گرما، سرعت باد از {1} به {2} متر بر ثانیه افزایش یافته است"
"{}: has {} W/m² at {}, where a clear sky gives {}. Check its unit, and sebal.utc_offset_h":
  "{0}: تابش در {2} برابر {1} وات بر مترمربع است، ولی آسمان صاف {3} می‌دهد. واحد آن و sebal.utc_offset_h را بررسی کنید"
"{}: profiles that lack the surface or half the depth were left out":
  "{0}: نیمرخ‌های فاقد سطح یا نیمی از عمق کنار گذاشته شدند"
"{}: {} missing day(s) are interpolated for GLM":
  "{0}: {1} روز بدون آمار برای GLM میان‌یابی شده است"
"GLM takes a light extinction of {} a metre; 1.7 / Secchi depth is better (energy.glm.extinction_per_m)":
  "ضریب خاموشی نور در GLM برابر {0} بر متر فرض شده است؛ ۱٫۷ بخش بر عمق سکی بهتر است (energy.glm.extinction_per_m)"
"Every segment is taken to be as deep as the lake (segments.depths_m, w2.bathymetry)":
  "عمق هر قطعه برابر عمق دریاچه فرض شده است (segments.depths_m, w2.bathymetry)"
"SEBAL takes all ground to lie at lake.elevation_m (sebal.dem)":
  "در سبال ارتفاع همه زمین برابر lake.elevation_m فرض شده است (sebal.dem)"
"{}: where it has no data, SEBAL takes lake.elevation_m":
  "{0}: هر جا داده ندارد، سبال lake.elevation_m را به کار می‌برد"
"{}: with no quality band, only bright, cold cloud is masked, and no shadow":
  "{0}: بدون باند کیفیت، فقط ابرِ روشن و سرد حذف می‌شود و سایه حذف نمی‌شود"
"{}: the cold pixel has the energy for only {} of the reference ET. If that is far below 1, check the hourly weather":
  "{0}: انرژی پیکسل سرد فقط برای {1} تبخیر و تعرق مرجع کافی است. اگر بسیار کمتر از یک است، آمار ساعتی را بررسی کنید"
"No water was found, or too little of the lake is clear, so these scenes give no volume":
  "در این تصاویر آبی یافت نشد یا بخش بدون ابر دریاچه کم است، پس حجمی نمی‌دهند"
"The pan is monthly, so each scene is compared with its month's mean":
  "آمار تشت ماهانه است، پس هر تصویر با میانگین ماه خود مقایسه شده است"
"There is no lake.outline, so all the water in a scene counts as the lake":
  "مرز دریاچه (lake.outline) داده نشده، پس همه آب تصویر دریاچه به حساب آمده است"
"Segments are numbered from 2 at the start of {} to {} at its end":
  "قطعه‌ها از ۲ در ابتدای {0} تا {1} در انتهای آن شماره خورده‌اند"
"These of W2's segments have no polygon, and get a WSC of 1":
  "این قطعه‌های W2 چندضلعی ندارند و ضریب بادپناهی یک گرفته‌اند"
"The lake is one segment, number 2 (segments)":
  "دریاچه یک قطعه با شماره ۲ است (segments)"
"{}: its cells of {} m are coarse for a search of {} m":
  "{0}: سلول‌های {1} متری برای جست‌وجو تا {2} متر درشت‌اند"
"The water is taken to stand at {} m, the DEM's median along the shore (shelter.level_m)":
  "تراز آب {0} متر، یعنی میانه مدل رقومی در خط ساحل، فرض شده است (shelter.level_m)"
"{}: has no data upwind of {} of the lake, which counts as open. Use a wider DEM":
  "{0}: در بالادست بادِ {1} از دریاچه داده ندارد و آنجا باز فرض شده است. مدل رقومی بزرگ‌تری به کار ببرید"
"wsc.npt is for a model of {} segments whose day 1 is 1 January {} (w2.bathymetry, w2.year)":
  "پرونده wsc.npt برای مدلی با {0} قطعه است که روز اول آن یکم ژانویه {1} است (w2.bathymetry, w2.year)"
"The shore rises by only {}°, yet WSC spans its whole range. Raise shelter.sheltered":
  "زاویه ساحل فقط {0} درجه است، ولی ضریب بادپناهی همه دامنه‌اش را گرفته است. shelter.sheltered را بالا ببرید"
"pan: its cold months are filled from temperature stations, and the config has none for its years":
  "تشت: ماه‌های سرد از ایستگاه‌های دما پر می‌شوند و برای این سال‌ها ایستگاه دمایی داده نشده است"
"The error of mean {} is {} ({}), correlated over {} km (uncertainty.{}, correlation_km)":
  "خطای میانگین {0} برابر {1} است ({2}) و تا {3} کیلومتر همبسته است (کلیدهای {4} و correlation_km در uncertainty)"
"{}: with so many stations and cells, its error map has cells of {}":
  "{0}: به سبب شمار زیاد ایستگاه‌ها و سلول‌ها، اندازه سلول نقشه خطا {1} است"
"{}: {} station(s) are too few to cross-validate":
  "{0}: {1} ایستگاه برای اعتبارسنجی متقابل کم است"
"{}: brought from {} to the DEM by a lapse rate of {} °C per km ({}.lapse_rate)":
  "{0}: با گرادیان {2} درجه در کیلومتر از {1} به مدل رقومی ارتفاع برده شده است (کلید lapse_rate در {3})"
"{}: ends in {}, before the period does":
  "{0}: در {1}، پیش از پایان دوره، تمام می‌شود"
"{}: {} station(s), too few or too alike in height to show a gradient; the default gradient of {} {} per km is used ({}.interpolation.gradient)":
  "{0}: {1} ایستگاه برای یافتن گرادیان کم یا بیش از حد هم‌ارتفاع است؛ گرادیان پیش‌فرض {2} {3} در کیلومتر به کار رفته است (کلید interpolation.gradient در {4})"
"Rain on lakes is a term of its own: precipitation_mm in the tables is the rain on land, and lake_precipitation_mm the rest":
  "بارندگی روی دریاچه‌ها جزء جداگانه‌ای است: ستون بارندگی در جدول‌ها فقط بارندگی روی خشکی است"
"{}: water stands above the ground, and is taken as at it, in":
  "{0}: سطح آب بالاتر از زمین است و هم‌تراز زمین فرض شده است، در"
"{}: the depth to water is that of {} at {} well(s), for the whole period":
  "{0}: برای همه دوره، عمق آب در {1} در {2} چاه به کار رفته است"
"{}: {} takes its mean area of that month in":
  "{0}: برای {1} میانگین مساحت همان ماه به کار رفته است، در"
"Open water evaporates by {} (lakes.method)":
  "تبخیر از سطح آزاد با {0} حساب شده است (lakes.method)"
"There is no pan, so groundwater evaporation takes it as the USBR formula over 0.7":
  "آمار تشت نیست، پس برای تبخیر از آب زیرزمینی، رابطه USBR بخش بر ۰٫۷ جای آن را گرفته است"
"Lakes are taken to fill their outlines in every month (lakes.areas, lakes.area_factor)":
  "دریاچه‌ها در همه ماه‌ها پر فرض شده‌اند (lakes.areas, lakes.area_factor)"
"lakes: there is no lake polygon, and the land-use map has no class called water":
  "lakes: چندضلعی دریاچه داده نشده و نقشه کاربری هم رده آب ندارد"
"{}: left out for want of {}: {}":
  "{0}: به سبب نبود {1} کنار گذاشته شدند: {2}"
"{}: wind is taken as measured at 2 m; synoptic stations use 10 m (weather.wind_height_m)":
  "{0}: ارتفاع اندازه‌گیری باد ۲ متر فرض شده است؛ در ایستگاه‌های سینوپتیک ۱۰ متر است (weather.wind_height_m)"
"{}: FAO-56's fallback, {}, is assumed in {} row(s)":
  "{0}: روش جایگزین فائو ۵۶ ({1}) در {2} سطر به کار رفته است"
"The run's report and workbook are not up to date; run `bilan report`. {}":
  "گزارش و کاربرگ اجرا به‌روز نیستند؛ `bilan report` را اجرا کنید. {0}"
"{}: {} months are shared out over {} months by days; totals are kept":
  "{0}: ماه‌های {1} به نسبت روز میان ماه‌های {2} پخش شده‌اند؛ جمع‌ها ثابت مانده‌اند"
"{}: longitude and latitude look swapped, and are used the other way round, for":
  "{0}: طول و عرض جغرافیایی جابه‌جا به نظر می‌رسند و برعکس به کار رفته‌اند، برای"
"{}: the Penman-Monteith reference rests on FAO-56's fallbacks, for want of sunshine, humidity or wind, at":
  "{0}: به سبب نبود ساعات آفتابی، رطوبت یا باد، مرجع پنمن-مانتیث بر روش‌های جایگزین فائو ۵۶ استوار است، در"
"GLM is not installed, so no profiles are modelled. Install it with: pip install glm-py":
  "مدل GLM نصب نیست، پس نیمرخی شبیه‌سازی نشده است. برای نصب: pip install glm-py"
"Standard errors are taken as {}":
  "خطاهای معیار چنین فرض شده‌اند: {0}"
"The accounts are not those of this run, and are left out. Run `bilan accounts` again":
  "بیلان کامل از این اجرا نیست و آورده نشده است. `bilan accounts` را دوباره اجرا کنید"
