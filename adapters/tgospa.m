function [d, loc, missed, fa, switching, overall] = tgospa(X, Y, c, p, gamma, varargin)
%TGOSPA The trajectory GOSPA metric, computed exactly by the command of tgospa-eval.
%   [d, loc, missed, fa, switching] = tgospa(X, Y, c, p, gamma) scores the estimate Y against the truth X.
%   Each is a struct with xState (dims x T x tracks), tVec (first steps) and iVec (lengths). The distance is
%   the p-norm. loc, missed and fa (T x 1) and switching (T-1 x 1) are costs, which add up to d^p.
%
%   With a cell array for Y, runs by steps, Y{r, k} is run r's estimate as it stood at step k; a single
%   column holds one estimate per run, which is cut at each step. X may be a cell array with a truth per run.
%   All five results are then T x 1: at step k, the p-th root of the mean over runs of the cost divided by k.
%   A sixth, overall, is the p-th root of the mean over runs and steps.
%
%   Options follow as names and values:
%     'rho'             A false state costs rho*c^p, and a missed one (1-rho)*c^p. The default is 0.5.
%     'time_weights'    T weights for the steps. Not for a cell array.
%     'switch_weights'  T-1 weights for the switches. Not for a cell array.
%     'trajectories'    For a cell array: 'all' (the default) or 'alive'.
%
%   Each call starts a process, so score a whole study in one call. The command is the one named by the
%   environment variable TGOSPA_COMMAND; or else the one installed with this file; or else the one on the PATH.

if nargin < 5 || mod(numel(varargin), 2)
    error('tgospa:usage', 'tgospa: give X, Y, c, p and gamma, and then options as names and values');
end
request = struct('X', {X}, 'Y', {Y}, 'c', {c}, 'p', {p}, 'gamma', {gamma});
for k = 1:2:numel(varargin)
    name = choice(varargin{k}, {'rho', 'time_weights', 'switch_weights', 'trajectories'}, 'an option');
    if strcmp(name, 'trajectories')
        request.alive = double(strcmp(choice(varargin{k + 1}, {'all', 'alive'}, name), 'alive'));
    else
        request.(name) = varargin{k + 1};
    end
end

folder = tempname();
mkdir(folder);
files = {fullfile(folder, 'request.mat'), fullfile(folder, 'answer.mat')};
cleanup = onCleanup(@() remove(folder, files));
save(files{1}, '-v6', '-struct', 'request');
program = command();
[status, said] = system(with_errors(sprintf('%s%s matlab %s %s', ...
    environment(), quoted(program), quoted(files{1}), quoted(files{2}))));
if status ~= 0 || ~exist(files{2}, 'file')
    cause = regexp(said, 'tgospa: error: ([^\r\n]*)', 'tokens', 'once');
    if ~isempty(cause)
        error('tgospa:input', 'tgospa: %s', cause{1});
    end
    error('tgospa:command', 'tgospa: %s failed; set TGOSPA_COMMAND to the path of the tgospa command. It said: %s', ...
        program, strtrim(said));
end
answer = load(files{2});
d = answer.value;
loc = answer.localisation;
missed = answer.missed;
fa = answer.fa;
switching = answer.switching;
overall = answer.overall;
end

function name = choice(given, names, what)
% Letter case and underscores do not matter, so 'TimeWeights' will do.
found = [];
if ischar(given) || isa(given, 'string')
    found = find(strcmpi(strrep(char(given), '_', ''), strrep(names, '_', '')), 1);
end
if isempty(found)
    error('tgospa:usage', 'tgospa: %s must be one of: %s', what, strjoin(names, ', '));
end
name = names{found};
end

function program = command()
% An application that is started from the desktop seldom has a Python environment on its PATH.
program = getenv('TGOSPA_COMMAND');
if isempty(program)
    packages = fileparts(fileparts(mfilename('fullpath')));
    if ispc
        program = fullfile(packages, '..', '..', 'Scripts', 'tgospa.exe');
    else
        program = fullfile(packages, '..', '..', '..', 'bin', 'tgospa');
    end
    if isempty(regexp(packages, '(site|dist)-packages$', 'once')) || ~exist(program, 'file')
        program = 'tgospa';
    end
end
end

function prefix = environment()
% On Linux, MATLAB puts its own C++ runtime first, which may be too old for Python's libraries.
prefix = '';
if isunix && ~ismac && ~exist('OCTAVE_VERSION', 'builtin')
    folders = strsplit(getenv('LD_LIBRARY_PATH'), ':');
    others = folders(~strncmp(folders, matlabroot, numel(matlabroot)));
    prefix = ['env LD_LIBRARY_PATH=' quoted(strjoin(others, ':')) ' '];
end
end

function line = with_errors(line)
% MATLAB runs the line in the user's shell, and tcsh does not know 2>&1. So sh does the redirecting.
if ispc
    line = [line ' 2>&1'];
else
    line = ['/bin/sh -c ''exec "$@" 2>&1'' sh ' line];
end
end

function word = quoted(text)
if ispc
    word = ['"' text '"'];
else
    % tcsh expands an exclamation mark even between single quotes.
    word = ['''' strrep(strrep(text, '''', '''\'''''), '!', '''\!''') ''''];
end
end

function remove(folder, files)
for k = 1:numel(files)
    if exist(files{k}, 'file')
        delete(files{k});
    end
end
rmdir(folder);
end
