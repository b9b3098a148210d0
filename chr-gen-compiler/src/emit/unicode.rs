//! Which names rustc takes for the same identifier.
//!
//! rustc compares identifiers in Normalization Form C. Our names hold no combining marks, and that
//! leaves few enough equivalences to list here, where a library would add its tables to every user's
//! build. They are the canonical decompositions in the Unicode Character Database.

/// Letters that are equivalent to one other.
const SINGLETONS: [(char, char); 21] = [
    ('\u{374}', '\u{2b9}'),
    ('\u{1f71}', '\u{3ac}'),
    ('\u{1f73}', '\u{3ad}'),
    ('\u{1f75}', '\u{3ae}'),
    ('\u{1f77}', '\u{3af}'),
    ('\u{1f79}', '\u{3cc}'),
    ('\u{1f7b}', '\u{3cd}'),
    ('\u{1f7d}', '\u{3ce}'),
    ('\u{1fbb}', '\u{386}'),
    ('\u{1fbe}', '\u{3b9}'),
    ('\u{1fc9}', '\u{388}'),
    ('\u{1fcb}', '\u{389}'),
    ('\u{1fd3}', '\u{390}'),
    ('\u{1fdb}', '\u{38a}'),
    ('\u{1fe3}', '\u{3b0}'),
    ('\u{1feb}', '\u{38e}'),
    ('\u{1ff9}', '\u{38c}'),
    ('\u{1ffb}', '\u{38f}'),
    ('\u{2126}', '\u{3a9}'),
    ('\u{212a}', '\u{4b}'),
    ('\u{212b}', '\u{c5}'),
];

/// What each compatibility ideograph from U+F900 on is equivalent to.
const IDEOGRAPHS: &str = "\
    豈更車賈滑串句龜龜契金喇奈懶癩羅蘿螺裸邏樂洛烙珞落酪駱亂卵欄爛蘭鸞嵐濫藍襤拉臘蠟\
    廊朗浪狼郎來冷勞擄櫓爐盧老蘆虜路露魯鷺碌祿綠菉錄鹿論壟弄籠聾牢磊賂雷壘屢樓淚漏累\
    縷陋勒肋凜凌稜綾菱陵讀拏樂諾丹寧怒率異北磻便復不泌數索參塞省葉說殺辰沈拾若掠略亮\
    兩凉梁糧良諒量勵呂女廬旅濾礪閭驪麗黎力曆歷轢年憐戀撚漣煉璉秊練聯輦蓮連鍊列劣咽烈\
    裂說廉念捻殮簾獵令囹寧嶺怜玲瑩羚聆鈴零靈領例禮醴隸惡了僚寮尿料樂燎療蓼遼龍暈阮劉\
    杻柳流溜琉留硫紐類六戮陸倫崙淪輪律慄栗率隆利吏履易李梨泥理痢罹裏裡里離匿溺吝燐璘\
    藺隣鱗麟林淋臨立笠粒狀炙識什茶刺切度拓糖宅洞暴輻行降見廓兀嗀﨎﨏塚﨑晴﨓﨔凞猪益\
    礼神祥福靖精羽﨟蘒﨡諸﨣﨤逸都﨧﨨﨩飯飼館鶴郞隷侮僧免勉勤卑喝嘆器塀墨層屮悔慨憎\
    懲敏既暑梅海渚漢煮爫琢碑社祉祈祐祖祝禍禎穀突節練縉繁署者臭艹艹著褐視謁謹賓贈辶逸\
    難響頻恵𤋮舘\u{fa6e}\u{fa6f}並况全侀充冀勇勺喝啕喙嗢塚墳奄奔婢嬨廒廙彩徭惘慎愈憎慠懲戴揄搜摒\
    敖晴朗望杖歹殺流滛滋漢瀞煮瞧爵犯猪瑱甆画瘝瘟益盛直睊着磌窱節类絛練缾者荒華蝹襁覆\
    視調諸請謁諾諭謹變贈輸遲醙鉶陼難靖韛響頋頻鬒龜𢡊𢡄𣏕㮝䀘䀹𥉉𥳐𧻓齃龎";

/// The same, from U+2F800 on.
const MORE_IDEOGRAPHS: &str = "\
    丽丸乁𠄢你侮侻倂偺備僧像㒞𠘺免兔兤具𠔜㒹內再𠕋冗冤仌冬况𩇟凵刃㓟刻剆割剷㔕勇勉勤\
    勺包匆北卉卑博即卽卿卿卿𠨬灰及叟𠭣叫叱吆咞吸呈周咢哶唐啓啣善善喙喫喳嗂圖嘆圗噑噴\
    切壮城埴堍型堲報墬𡓤売壷夆多夢奢𡚨𡛪姬娛娧姘婦㛮㛼嬈嬾嬾𡧈寃寘寧寳𡬘寿将当尢㞁屠\
    屮峀岍𡷤嵃𡷦嵮嵫嵼巡巢㠯巽帨帽幩㡢𢆃㡼庰庳庶廊𪎒廾𢌱𢌱舁弢弢㣇𣊸𦇚形彫㣣徚忍志忹\
    悁㤺㤜悔𢛔惇慈慌慎慌慺憎憲憤憯懞懲懶成戛扝抱拔捐𢬌挽拼捨掃揤𢯱搢揅掩㨮摩摾撝摷㩬\
    敏敬𣀊旣書晉㬙暑㬈㫤冒冕最暜肭䏙朗望朡杞杓𣏃㭉柺枅桒梅𣑭梎栟椔㮝楂榣槪檨𣚣櫛㰘次\
    𣢧歔㱎歲殟殺殻𣪍𡴋𣫺汎𣲼沿泍汧洖派海流浩浸涅𣴞洴港湮㴳滋滇𣻑淹潮𣽞𣾎濆瀹瀞瀛㶖灊\
    災灷炭𠔥煅𤉣熜𤎫爨爵牐𤘈犀犕𤜵𤠔獺王㺬玥㺸㺸瑇瑜瑱璅瓊㼛甤𤰶甾𤲒異𢆟瘐𤾡𤾸𥁄㿼䀈\
    直𥃳𥃲𥄙𥄳眞真真睊䀹瞋䁆䂖𥐝硎碌磌䃣𥘦祖𥚚𥛅福秫䄯穀穊穏𥥼𥪧𥪧竮䈂𥮫篆築䈧𥲀糒䊠\
    糨糣紀𥾆絣䌁緇縂繅䌴𦈨𦉇䍙𦋙罺𦌾羕翺者𦓚𦔣聠𦖨聰𣍟䏕育脃䐋脾媵𦞧𦞵𣎓𣎜舁舄辞䑫芑\
    芋芝劳花芳芽苦𦬼若茝荣莭茣莽菧著荓菊菌菜𦰶𦵫𦳕䔫蓱蓳蔖𧏊蕤𦼬䕝䕡𦾱𧃒䕫虐虜虧虩蚩\
    蚈蜎蛢蝹蜨蝫螆䗗蟡蠁䗹衠衣𧙧裗裞䘵裺㒻𧢮𧥦䚾䛇誠諭變豕𧲨貫賁贛起𧼯𠠄跋趼跰𠣞軔輸\
    𨗒𨗭邔郱鄑𨜮鄛鈸鋗鋘鉼鏹鐕𨯺開䦕閷𨵷䧦雃嶲霣𩅅𩈚䩮䩶韠𩐊䪲𩒖頋頋頩𩖶飢䬳餩馧駂駾\
    䯎𩬰鬒鱀鳽䳎䳭鵧𪃎䳸𪄅𪈎𪊑麻䵖黹黾鼅鼏鼖鼻𪘀";

/// A text that two names without combining marks share exactly if they are canonically equivalent.
pub(super) fn canonical(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        let from = |first: u32| (u32::from(letter) - first) as usize;
        match letter {
            '\0'..='\x7f' => text.push(letter),
            '\u{ac00}'..='\u{d7a3}' => text.extend(jamo(from(0xac00) as u32)),
            '\u{f900}'..='\u{fad9}' => text.extend(IDEOGRAPHS.chars().nth(from(0xf900))),
            '\u{2f800}'..='\u{2fa1d}' => text.extend(MORE_IDEOGRAPHS.chars().nth(from(0x2f800))),
            // The vowel signs of Kirat Rai are letters, and yet they combine.
            '\u{16d68}' => text += "\u{16d67}\u{16d67}",
            '\u{16d69}' => text += "\u{16d63}\u{16d67}",
            '\u{16d6a}' => text += "\u{16d63}\u{16d67}\u{16d67}",
            _ => text.push(SINGLETONS.iter().find(|it| it.0 == letter).map_or(letter, |it| it.1)),
        }
    }
    text
}

/// The two or three letters of the Hangul syllable with this number.
fn jamo(syllable: u32) -> impl Iterator<Item = char> {
    let (first, vowel, last) = (syllable / (21 * 28), syllable / 28 % 21, syllable % 28);
    let letters = [0x1100 + first, 0x1161 + vowel].into_iter();
    letters.chain((last > 0).then_some(0x11a7 + last)).filter_map(char::from_u32)
}
