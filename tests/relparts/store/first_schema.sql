-- A SQLite database of schema 0001, with the handbook cut to a few rows. Never change it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE handbook_class (
	version VARCHAR NOT NULL,
	position INTEGER NOT NULL,
	id VARCHAR NOT NULL,
	section VARCHAR NOT NULL,
	label VARCHAR NOT NULL,
	family VARCHAR NOT NULL,
	quality_family VARCHAR NOT NULL,
	sources VARCHAR NOT NULL,
	note VARCHAR NOT NULL,
	model VARCHAR NOT NULL,
	defaults VARCHAR NOT NULL,
	standing VARCHAR NOT NULL,
	PRIMARY KEY (version, position),
	FOREIGN KEY(version) REFERENCES handbook_version (version) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "handbook_class" VALUES('000000000000',0,'ic_bip_dig_100','5.1','Bipolar digital IC to 100 gates','ic','microcircuit','N1;MODEL','Read from Notice 1 and taken as unchanged in Notice 2','microcircuits.digital','technology=bipolar; gates=100; pins=16','handbook text');
CREATE TABLE handbook_figure (
	version VARCHAR NOT NULL,
	position INTEGER NOT NULL,
	edition VARCHAR NOT NULL,
	"table" VARCHAR NOT NULL,
	"key" VARCHAR NOT NULL,
	value DOUBLE NOT NULL,
	section VARCHAR NOT NULL,
	sources VARCHAR NOT NULL,
	standing VARCHAR NOT NULL,
	PRIMARY KEY (version, position),
	FOREIGN KEY(version) REFERENCES handbook_version (version) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "handbook_figure" VALUES('000000000000',0,'217F','ambient_c','GB',30.0,'Appendix A','N1;OP;PD','handbook text');
INSERT INTO "handbook_figure" VALUES('000000000000',1,'217F','ambient_c','GF',40.0,'Appendix A','N1;OP;PD','handbook text');
CREATE TABLE handbook_rate (
	version VARCHAR NOT NULL,
	position INTEGER NOT NULL,
	class_id VARCHAR NOT NULL,
	environment VARCHAR NOT NULL,
	rate_fpmh DOUBLE NOT NULL,
	standing VARCHAR NOT NULL,
	PRIMARY KEY (version, position),
	FOREIGN KEY(version) REFERENCES handbook_version (version) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "handbook_rate" VALUES('000000000000',0,'ic_bip_dig_100','GB',0.0036,'handbook text');
INSERT INTO "handbook_rate" VALUES('000000000000',1,'ic_bip_dig_100','GF',0.012,'handbook text');
CREATE TABLE handbook_version (
	version VARCHAR NOT NULL,
	serial INTEGER NOT NULL,
	PRIMARY KEY (version)
);
INSERT INTO "handbook_version" VALUES('000000000000',1);
CREATE TABLE library_factor (
	"key" VARCHAR NOT NULL,
	name VARCHAR NOT NULL,
	value DOUBLE NOT NULL,
	PRIMARY KEY ("key", name),
	FOREIGN KEY("key") REFERENCES library_part ("key") ON DELETE CASCADE
);
INSERT INTO "library_factor" VALUES('grm*','pi_q',2.0);
CREATE TABLE library_input (
	"key" VARCHAR NOT NULL,
	name VARCHAR NOT NULL,
	value VARCHAR NOT NULL,
	PRIMARY KEY ("key", name),
	FOREIGN KEY("key") REFERENCES library_part ("key") ON DELETE CASCADE
);
INSERT INTO "library_input" VALUES('grm*','rated_voltage_v','16 V');
CREATE TABLE library_part (
	"key" VARCHAR NOT NULL,
	digest VARCHAR NOT NULL,
	part_number VARCHAR NOT NULL,
	value VARCHAR NOT NULL,
	footprint VARCHAR NOT NULL,
	description VARCHAR NOT NULL,
	prefix VARCHAR NOT NULL,
	manufacturer VARCHAR NOT NULL,
	class_id VARCHAR NOT NULL,
	quality VARCHAR NOT NULL,
	rate_fpmh DOUBLE,
	not_electrical BOOLEAN NOT NULL,
	source VARCHAR NOT NULL,
	note VARCHAR NOT NULL,
	PRIMARY KEY ("key")
);
INSERT INTO "library_part" VALUES('lm317t','f099004476c38df6','LM317T','','','','','','','',0.0025,0,'Report 7','');
INSERT INTO "library_part" VALUES('grm*','c75ac981963b86c7','GRM*','','','','','','cap_cdr','M',NULL,0,'','');
INSERT INTO "library_part" VALUES('*	mountinghole*	*	*','5ed61ecc267aab56','','','MountingHole*','','','','','',NULL,1,'','');
CREATE TABLE library_state (
	id INTEGER NOT NULL,
	version VARCHAR NOT NULL,
	PRIMARY KEY (id)
);
INSERT INTO "library_state" VALUES(1,'6915d709c682a067');
COMMIT;
