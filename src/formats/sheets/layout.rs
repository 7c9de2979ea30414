//! The sheets of a station workbook, and the headings by which their columns are known.

use super::units::is_unit;
use crate::formats::names::{among, split_unit};
use crate::formats::tolerance::{self, heading_key};

/// In the order in which they are read, each after those that it refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Project,
    Calendars,
    Rotations,
    Exceptions,
    Resources,
    Workers,
    Operations,
    Assignments,
    Links,
    Quality,
    EarlierLevels,
    Absences,
    Overtime,
    Outages,
    /// These two are no part of a station, but news of it.
    Progress,
    Units,
}

/// A field, named as in the station document where it has one there, and its headings as keys,
/// likeliest first.
pub type Column = (&'static str, &'static str);

pub struct Layout {
    pub kind: Kind,
    /// What the sheet may be called.
    pub names: &'static str,
    pub columns: &'static [Column],
    /// A header has a field of each group.
    pub needs: &'static [&'static str],
}

impl Layout {
    pub fn of(kind: Kind) -> &'static Self {
        LAYOUTS.iter().find(|layout| layout.kind == kind).expect("each kind has a layout")
    }

    /// Overtime has the columns of absences, so any mention of it in a sheet's name counts.
    pub fn is_called(&self, name: &str) -> bool {
        among(name, self.names) || (self.kind == Kind::Overtime && name.contains("overtime"))
    }
}

const OPERATION: &str = "operation operationid op task taskid activity activityid job vorgang \
    arbeitsgang 工序 工序号 工序编号 任务 作业 planid";
const CALENDAR: Column = ("calendar", "calendar calendarid shiftpattern kalender 日历");
const METADATA: Column = ("metadata", "metadata");
const FROM: Column = ("from", "from start begin von 从 开始 开始时间");
const TO: Column = ("to", "to end until finish bis 到 至 结束 结束时间");
const WORKER: Column = ("worker", "worker workerid employee employeeid 工人 工号");
const SKILL: Column = ("skill", "skill trade requiredskill qualification role 工种");
const PREDECESSORS: Column = (
    "predecessors",
    "predecessordetails predecessors predecessor predecessorids predecessorid preds pred \
     dependson dependencies dependency after follows prerequisites immediatepredecessors \
     immediatepredecessor precededby vorgänger prédécesseurs predecesoras predecessori \
     antecesores predecessoras uniqueidpredecessors предшественники \
     前置任务 前置工序 紧前工序 紧前作业 紧前任务 紧前工作 前置 紧前 先行タスク",
);

/// Where a header fits several, the one that knows most of its columns is taken.
pub static LAYOUTS: [Layout; 14] = [
    Layout {
        kind: Kind::Operations,
        names: "operations operation tasks task tasktable tasktable1 tasklist activities schedule \
                vorgänge 工序 任务 作业",
        columns: &[
            (
                "id",
                "id operationid taskid activityid opid jobid code taskcode activitycode no nr \
                 number num taskno tasknumber operationno operationnumber opno uniqueid uid ref \
                 key row rownumber n nº 编号 标识号 序号 工序号 工序编号 任务编号 作业代码 代号",
            ),
            (
                "name",
                "name taskname operationname activityname jobname title description \
                 taskdescription activitydescription operationdescription vorgangsname \
                 bezeichnung nom nomdelatâche nombre nombredetarea nome nomeattività \
                 nomedatarefa названиезадачи primary primarycolumn 名称 任务名称 工序名称 \
                 作业名称 タスク名",
            ),
            (
                "label",
                "operation task activity op job step tasks vorgang tâche tarea 工序 任务 作业",
            ),
            (
                "duration",
                "duration originalduration plannedduration estimatedduration taskduration dur \
                 time standardtime estimate length dauer durée duración durata duração \
                 remainingduration длительность 工期 \
                 原定工期 持续时间 时长 工时 作业时间 期間 \
                 mostlikely mostlikelyduration mostlikelytime likely expectedduration 最可能工期",
            ),
            (
                "optimistic",
                "optimistic optimisticduration optimistictime optimisticdur minduration \
                 minimumduration bestcase optimistisch optimistischedauer optimiste duréeoptimiste \
                 optimista duraciónoptimista 乐观工期 乐观时间",
            ),
            (
                "pessimistic",
                "pessimistic pessimisticduration pessimistictime pessimisticdur maxduration \
                 maximumduration worstcase pessimistisch pessimistischedauer pessimiste \
                 duréepessimiste pesimista duraciónpesimista 悲观工期 悲观时间",
            ),
            ("unit", "durationunit durationunits timeunit unit units 单位"),
            (
                "start",
                "start startdate plannedstart planstart startplanned scheduledstart begindate begin \
                 starttime earlystart from anfang beginn startdatum starttermin von début datededébut \
                 comienzo inicio fechadeinicio inizio início начало 开始 开始时间 开始日期 開始日",
            ),
            (
                "finish",
                "finish finishdate plannedfinish planfinish finishplanned scheduledfinish enddate end \
                 plannedend planend endplanned endtime finishtime earlyfinish to ende enddatum \
                 endtermin fertigstellen bis fin datedefin fechadefin fine término окончание 完成 结束 \
                 完成时间 结束时间 完成日期 结束日期 終了日",
            ),
            PREDECESSORS,
            (
                "successors",
                "successordetails successors successor nachfolger successeurs sucesoras 后续任务 紧后工序",
            ),
            (
                "resources",
                "resources resource resourcenames resourcename equipment tooling tools assignedto \
                 machine machines ressourcennamen ressourcen ressource maschine ressources \
                 nomsressources nomsdesressources recursos nombresdelosrecursos nomirisorse risorse \
                 nomesdosrecursos названияресурсов 资源 资源名称 设备",
            ),
            ("crew", "crew skills requiredskills 班组 技能"),
            SKILL,
            ("count", "count crewsize headcount people 人数"),
            ("min_level", "minlevel minimumlevel requiredlevel 最低等级"),
            ("release", "release releasedate releasetime startnoearlierthan notbefore"),
            (
                "due",
                "due duedate dueby duetime deadline stichtag échéance fechalímite 期限 截止日期 交期",
            ),
            CALENDAR,
            ("continuity", "continuity"),
            ("uninterrupted", "uninterrupted nobreaks 不可中断"),
            ("milestone", "milestone meilenstein jalon hito 里程碑"),
            ("active", "active aktiv actif activo 活动"),
            ("summary", "summary issummary sammelvorgang récapitulative resumen 摘要"),
            ("activity_type", "activitytype"),
            (
                "outline",
                "outlinelevel indentlevel gliederungsebene niveauhiérarchique niveldeesquema \
                 livellostruttura 大纲级别",
            ),
            (
                "wbs",
                "wbs outlinenumber wbscode pspcode gliederungsnummer edt númerodeesquema \
                 numérohiérarchique 大纲数字",
            ),
            ("parent", "parent parentid parenttask"),
            METADATA,
        ],
        needs: &[
            "id name label wbs",
            "duration crew skill resources predecessors release due calendar continuity optimistic \
             pessimistic",
        ],
    },
    Layout {
        kind: Kind::Assignments,
        names: "assignmenttable assignmenttable1 taskrsrc zuordnungstabelle",
        columns: &[
            ("operation", "taskid activityid taskname vorgangsname"),
            ("resources", "resourceid resourcename ressourcenname"),
            ("units", "units einheiten"),
        ],
        needs: &["operation", "resources"],
    },
    Layout {
        kind: Kind::Workers,
        names: "workers worker people staff employees personnel operators skills skillmatrix \
                mitarbeiter 工人 人员 员工",
        columns: &[
            ("id", "id workerid employeeid worker employee operator badge no nr 工号 编号 工人"),
            ("name", "name workername employeename fullname 姓名 名称"),
            ("skills", "skills qualifications 技能"),
            SKILL,
            ("level", "level skilllevel grade 等级 技能等级 级别"),
            CALENDAR,
            METADATA,
        ],
        needs: &["id name", "skills skill"],
    },
    Layout {
        kind: Kind::Resources,
        names: "resources resource resourcetable equipment ressourcen ressourcentabelle 资源 设备",
        columns: &[
            ("id", "id resourceid resource code no nr 编号 资源"),
            ("name", "name resourcename description nom nombre nome 名称 资源名称"),
            (
                "capacity",
                "capacity maxunits units quantity qty count available kapazität maxeinheiten 容量 数量",
            ),
            CALENDAR,
            ("per_unit", "perunit peraircraft perserial"),
        ],
        needs: &["id name", "capacity calendar per_unit"],
    },
    Layout {
        kind: Kind::Quality,
        names: "quality characteristics tolerances inspection parts qualität 质量 质量特性 公差",
        columns: &[
            ("operation", OPERATION),
            ("kind", "kind type 类型 类别"),
            ("name", "name characteristic feature part parameter merkmal 名称 特性 质量特性 id"),
            ("unit", "unit units uom einheit 单位"),
            ("lower", "lower lowerlimit lsl min minimum 下限"),
            ("upper", "upper upperlimit usl max maximum 上限"),
            ("nominal", tolerance::NOMINAL),
            ("tolerance", "tolerance tol toleranz 公差"),
            ("upper_tolerance", tolerance::UPPER),
            ("lower_tolerance", tolerance::LOWER),
            ("actual", "actual actualvalue measured measuredvalue meas istwert messwert 实测值"),
            ("deviation", tolerance::DEVIATION),
            ("scale", "scale"),
            ("mean", "mean average mittelwert 均值 平均值"),
            ("sd", "sd stddev stdev std standarddeviation sigma 标准差"),
            ("fixed", "reworkfixed fixedrework fixed rework reworktime 返工时间"),
            ("per_excess", "reworkperexcess perexcess"),
            ("max", "reworkmax maxrework 最长返工时间"),
            ("upstream", "upstream 上游"),
        ],
        needs: &[
            "operation actual deviation",
            "name",
            "lower upper tolerance upper_tolerance lower_tolerance mean kind",
        ],
    },
    Layout {
        kind: Kind::EarlierLevels,
        names: "earlierlevels formerlevels promotions",
        columns: &[
            WORKER,
            SKILL,
            ("level", "level earlierlevel skilllevel grade 等级 技能等级"),
            ("until", "until promotedon bis 截至"),
        ],
        needs: &["worker", "skill", "level", "until"],
    },
    Layout {
        kind: Kind::Links,
        names: "links dependencies relationships predecessors taskpred 逻辑关系",
        columns: &[
            (
                "operation",
                "successor successorid operation operationid task taskid activity activityid to \
                 工序 紧后工序",
            ),
            ("predecessors", "predecessor predecessorid predecessors from 紧前工序 前置任务"),
            ("type", "type linktype relationshiptype relationship 类型"),
            ("lag", "lag delay 延时"),
            ("max_lag", "maxlag maximumlag maxdelay maxgap potlife 最大延时"),
            ("calendar", "lagcalendar calendar calendarid kalender 日历"),
        ],
        needs: &["operation", "predecessors"],
    },
    Layout {
        kind: Kind::Calendars,
        names: "calendars calendar shifts kalender 日历 班次",
        columns: &[
            ("id", "calendar calendarid id name kalender 日历"),
            ("days", "days day weekdays tage 星期"),
            FROM,
            TO,
            ("holidays", "holidays holiday feiertage 节假日"),
        ],
        needs: &["id", "days", "from", "to"],
    },
    Layout {
        kind: Kind::Rotations,
        names: "rotations rotation 轮班",
        columns: &[
            ("id", "calendar calendarid id name rotation kalender 日历"),
            ("start", "start startdate firstday from 开始"),
            ("days", "daysperturn days turndays 天数"),
            ("calendars", "turns calendars sequence 轮次"),
        ],
        needs: &["id", "start", "days", "calendars"],
    },
    Layout {
        kind: Kind::Exceptions,
        names: "exceptions exception calendarexceptions ausnahmen 例外",
        columns: &[
            CALENDAR,
            ("from", "from fromdate firstday date start von datum 开始 日期"),
            ("to", "to todate lastday until end bis 结束"),
            ("shifts", "hours shifts workinghours workingtimes arbeitszeiten 工作时间"),
        ],
        needs: &["calendar", "from", "shifts"],
    },
    Layout {
        kind: Kind::Absences,
        names: "absences absence leave abwesenheiten 缺勤 请假",
        columns: &[WORKER, FROM, TO],
        needs: &["worker", "from", "to"],
    },
    Layout {
        kind: Kind::Overtime,
        names: "overtime ot extrahours überstunden mehrarbeit 加班",
        columns: &[
            WORKER,
            ("from", "overtimefrom overtimestart from start begin von 加班开始 从 开始 开始时间"),
            ("to", "overtimeto overtimeend to end until finish bis 加班结束 到 至 结束 结束时间"),
        ],
        needs: &["worker", "from", "to"],
    },
    Layout {
        kind: Kind::Outages,
        names: "outages outage downtime maintenance 停机",
        columns: &[
            ("resource", "resource resourceid 资源 设备"),
            FROM,
            TO,
            ("units", "units 数量"),
        ],
        needs: &["resource", "from", "to"],
    },
    Layout {
        kind: Kind::Project,
        names: "project station settings projekt 项目",
        columns: &[("field", "field setting key property 字段"), ("value", "value 值")],
        needs: &["field", "value"],
    },
];

/// The fields that hold a length of time, whose heading may state a unit.
const SPANS: [&str; 10] = [
    "duration",
    "optimistic",
    "pessimistic",
    "lag",
    "max_lag",
    "fixed",
    "per_excess",
    "max",
    "release",
    "due",
];

/// A header's cell, ready to be compared.
pub struct Heading {
    pub column: usize,
    key: String,
    unit: Option<String>,
}

impl Heading {
    pub fn new(column: usize, text: &str) -> Self {
        let (name, unit) = split_unit(text);
        let key = if name == "#" { "no".into() } else { heading_key(name) };
        Self { column, key, unit: unit.map(Into::into) }
    }

    pub fn is_known(&self) -> bool {
        LAYOUTS.iter().flat_map(|layout| layout.columns).any(|column| among(&self.key, column.1))
    }

    /// How well it names a field (lower is better), and the unit that it states.
    pub fn rank(&self, (field, words): Column) -> Option<(usize, Option<String>)> {
        let ranked = || words.split_ascii_whitespace().enumerate();
        if among(&self.key, words) {
            return ranked()
                .find(|word| word.1 == self.key)
                .map(|word| (word.0, self.unit.clone()));
        }
        if !SPANS.contains(&field) {
            return None;
        }
        // `duration_min`, `Duration in days`, or just `Hours`.
        let alone = (field == "duration" && self.key.len() > 3).then_some((usize::MAX, ""));
        ranked().chain(alone).find_map(|(rank, word)| {
            let unit = self.key.strip_prefix(word)?;
            let unit = unit.strip_prefix("in").unwrap_or(unit);
            is_unit(unit).then(|| (rank, Some(unit.into())))
        })
    }
}
